import type { Env } from '../env.js';
import type { PacketKey } from './packet-key.js';
import { MAX_BODY_BYTES, seal } from './packet.js';

/** One of this node's radios or wired interfaces, as far as packets are concerned. */
export interface Port {
  readonly slot: number;
  readonly name: string;
  readonly mac: string;
  readonly wired: boolean;
  /** The link-local address that it sends from. */
  readonly address: string | null;
  /** Whether it can send and receive now. */
  readonly present: boolean;
  /** The dB by which its power is below its highest. */
  readonly cut: number;
}

/** Numbers, packs and signs all that this node sends. */
export class Outbox {
  /** Until then it sends nothing, since another node has this one's certificate. */
  silentUntil = -Infinity;
  session = 0;
  sent = 0;
  private counter = 0;

  constructor(
    private readonly env: Env,
    private readonly keyring: { readonly packetKeys: PacketKey[] },
  ) {
    this.renewSession();
  }

  get keys(): PacketKey[] {
    return this.keyring.packetKeys;
  }

  /** Makes every neighbour challenge this node again. */
  renewSession(): void {
    this.session = this.env.randomBits(24) * 2 ** 24 + this.env.randomBits(24);
    this.counter = 0;
  }

  /** Sends messages in as few packets as they fit in, to one address or, with null, to the whole cell. */
  send(port: Port, to: string | null, messages: Buffer[]): void {
    if (!port.present || port.address === null || this.env.now < this.silentUntil) return;
    for (let first = 0, end = 1; first < messages.length; first = end++) {
      let size = messages[first].length;
      while (end < messages.length && (size += messages[end].length) <= MAX_BODY_BYTES) end++;
      if (this.counter === 2 ** 32 - 1) this.renewSession();
      const { session } = this;
      const header = { unicast: to !== null, node: this.env.id, slot: port.slot, session, counter: ++this.counter };
      const bytes = seal(this.keys[0], header, messages.slice(first, end), port.address, to);
      this.env.perform({ type: 'send', interface: port.name, to, bytes });
      this.sent++;
    }
  }
}
