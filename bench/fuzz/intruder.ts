import type { Credentials } from '../../agent/identity/certificate.js';
import { Signer, type Purpose } from '../../agent/identity/keys.js';
import { textOf } from '../../agent/protocol/trust/porter.js';
import { message, messagesOf } from '../../agent/protocol/wire/messages.js';
import { PacketKey } from '../../agent/protocol/wire/packet-key.js';
import { MAX_BODY_BYTES, seal } from '../../agent/protocol/wire/packet.js';
import { signedPart, withTrailer } from '../../agent/protocol/wire/signed-record.js';
import type { Card } from '../../simulator/air/card.js';
import type { Host } from '../../simulator/host.js';

const ADDRESS = 'fe80::bad';

/** A stolen node beside one simulated radio: it holds the key and a certificate, so what it sends gets past the gate. */
export class Intruder {
  readonly id: number;
  private readonly signer: Signer;
  private readonly key: PacketKey;
  private counter = 0;
  private nonce: string | null = null;

  constructor(
    private readonly victim: Host,
    private readonly card: Card,
    private readonly credentials: Credentials,
  ) {
    this.id = credentials.certificate.grant.id;
    this.signer = new Signer(credentials.seed);
    this.key = new PacketKey(victim.config.mesh.keys[0], victim.config.mesh.domain);
  }

  /** Give it every packet on the air, so that it can answer its challenge. */
  overhear(to: string | null, packet: Buffer): void {
    if (to !== ADDRESS) return;
    for (const item of messagesOf(packet) ?? []) if (item.type === 'challenge') this.nonce = item.body.nonce;
  }

  /** Keeps it a neighbour that the victim floods to. */
  greet(victimId: number, slot: number): void {
    const { nonce } = this;
    this.nonce = null;
    if (nonce) {
      const encounter = { nonce, challenger: victimId, node: this.id, slot: 0, session: 1, address: ADDRESS };
      const voucher = {
        certificate: this.credentials.certificate,
        signature: this.sign('reply', textOf(encounter)),
        boot: 0,
      };
      const about = { mac: '02:00:00:00:0b:ad', routing: 'ospf', name: 'intruder', capabilities: 0 };
      this.send(message('reply', { nonce, ...about, voucher }));
    }
    this.send(message('heard', { radios: [{ node: victimId, slot, delivery: 1, wanted: true }] }));
  }

  /** Any bytes as a record of `origin`, under its own signature. */
  signRecord(origin: number, kind: number, sequence: number, body: Buffer): Buffer {
    return withTrailer(body, this.signer.publicKey, this.sign('record', signedPart(origin, kind, sequence, body)));
  }

  /** Sends any bytes under a valid tag. */
  send(body: Buffer): void {
    const header = { unicast: true, node: this.id, slot: 0, session: 1, counter: ++this.counter };
    this.inject(seal(this.key, header, [body.subarray(0, MAX_BODY_BYTES)], ADDRESS, this.card.address));
  }

  inject(packet: Buffer, from = ADDRESS): void {
    if (this.victim.agent) this.card.receive?.(from, packet);
  }

  private sign(purpose: Purpose, bytes: Uint8Array): string {
    return this.signer.sign({ purpose, domain: this.victim.config.mesh.domain, bytes });
  }
}
