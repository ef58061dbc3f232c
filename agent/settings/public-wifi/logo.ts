// The splash page's logo, which signed settings name by its hash.
import { ValueError } from '../../../text/place.js';
import { sha256Of } from '../../../text/sha256.js';
import { MAX_LOGO_BYTES } from './defaults.js';
import type { Logo } from '../types.js';

/** SVG is left out, since it can hold scripts. */
const SIGNATURES: [Logo['type'], RegExp][] = [
  ['image/png', /^89504e470d0a1a0a/],
  ['image/jpeg', /^ffd8ff/],
  ['image/gif', /^474946383[79]61/],
  ['image/webp', /^52494646.{8}57454250/],
];

/** Goes by what the file holds, whatever it is called. */
export function logoOf(bytes: Buffer): Logo {
  if (bytes.length > MAX_LOGO_BYTES) {
    throw new ValueError(`it is larger than ${MAX_LOGO_BYTES / 1024} KiB. Scale it down to about 400 pixels across.`);
  }
  const [type] = SIGNATURES.find(([, signature]) => signature.test(bytes.toString('hex', 0, 12))) ?? [];
  if (!type) throw new ValueError('it is not a PNG, JPEG, GIF or WebP picture. Save it as one of those.');
  return { sha256: sha256Of(bytes), type };
}
