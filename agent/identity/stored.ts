// identity.json: what a node has learnt of who belongs. Unlike its state, it holds secrets.
import { formatStored, parseStored } from '../protocol/stored-file.js';

/** One for each domain that the node has been in, so that it can switch back. */
export interface StoredIdentity {
  domain: string;
  /** The tags of the keys in its config, which tell this network from an earlier one of the same name. */
  keys: number[];
  /** The key that it made for itself, unless its config has one. */
  own: { seed: string; id: number; name: string } | null;
  /** In base64. */
  charter: string | null;
  /** The shared secrets that are still accepted, the newest last. Null stands for the keys in its config. */
  secrets: (string | null)[];
}

export function formatIdentities(identities: StoredIdentity[]): string {
  return formatStored(identities);
}

export function parseIdentities(text: string): StoredIdentity[] {
  return parseStored(text) as StoredIdentity[];
}
