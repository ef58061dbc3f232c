import { SWITCH_AFTER } from '../../identity/envelope.js';
import type { Env } from '../env.js';
import { deriveSecret, routingSecret } from '../names.js';
import { PacketKey } from '../wire/packet-key.js';

/** A node that got the secret late may change over as much later. */
const OLD_ACCEPTED_FOR = 15_000;

/** By then radios have rejoined their cells under a new SAE password, and a routing protocol has found them again. */
const RECOVERED_AFTER = 30_000;

/** A null `secret` stands for the keys in the config. */
interface Held {
  secret: Buffer | null;
  from: number;
}

/** The shared secrets. A new one is accepted at once, used from an agreed moment, and then ends the one before. */
export class Keyring {
  /** The first signs. */
  packetKeys: PacketKey[] = [];
  /** Null while only the config's keys are in use. */
  routingSecrets: string[] | null = null;
  /** The end of the latest change, with its after-effects. */
  unsettledUntil = -Infinity;
  private held: Held[];
  private inUse: Held;

  constructor(
    private readonly env: Env,
    saved: (Buffer | null)[],
  ) {
    // After a restart the agreed moment is lost. The neighbours accept the newest secret, and may still use an older.
    this.held = saved.map((secret) => ({ secret, from: env.now + SWITCH_AFTER }));
    this.inUse = this.held.at(-1)!;
    if (this.inUse.secret) env.perform({ type: 'link-secret', secret: this.inUse.secret });
    this.derive();
  }

  get secrets(): (Buffer | null)[] {
    return this.held.map(({ secret }) => secret);
  }

  get newest(): { secret: Buffer | null; wait: number } {
    const last = this.held.at(-1)!;
    return { secret: last.secret, wait: last === this.inUse ? 0 : Math.max(Math.round(last.from - this.env.now), 0) };
  }

  add(secret: Buffer | null, wait: number): void {
    const from = this.env.now + Math.min(wait, SWITCH_AFTER);
    this.held.push({ secret, from });
    this.unsettledUntil = from + RECOVERED_AFTER;
    this.review();
  }

  review(): void {
    const { env, inUse: before } = this;
    const due = this.held.findLastIndex((held) => held === before || held.from <= env.now);
    const outlived = this.held.findLastIndex(({ from }) => from + OLD_ACCEPTED_FOR <= env.now);
    this.inUse = this.held[due];
    this.held = this.held.slice(Math.max(outlived, 0));
    this.derive();
    const { secret } = this.inUse;
    const { linkKey, keys } = env.config.mesh;
    if (this.inUse !== before) {
      env.log('info', 'changing over to the new shared secret');
      env.perform({ type: 'link-secret', secret: secret ?? Buffer.from(linkKey ?? keys[0]) });
    }
    env.emit({ type: 'secrets', switched: this.inUse !== before });
  }

  private derive(): void {
    const { env, held, inUse } = this;
    const { keys, domain } = env.config.mesh;
    const secrets = [inUse, ...held.filter((one) => one !== inUse)].flatMap(({ secret }) => (secret ? [secret] : keys));
    this.packetKeys = secrets.map((secret) => new PacketKey(secret, domain));
    this.routingSecrets = inUse.secret ? secrets.map(routingSecret) : null;
    for (const { from } of held.slice(1)) env.wake('rekey', from > env.now ? from : from + OLD_ACCEPTED_FOR);
  }
}

/** For the door, which must open to a node that has missed every change. */
export function doorKeys({ keys, domain }: Env['config']['mesh']): PacketKey[] {
  return keys.map((key) => new PacketKey(deriveSecret(key, 'door'), domain));
}
