import { randomBytes } from 'node:crypto';
import type { Socket } from 'node:dgram';
import { on } from 'node:events';
import { isIPv6 } from 'node:net';
import type { Endpoint } from '../../config/tunnels.js';
import { largestPacket } from '../interfaces/largest-packet.js';
import { COOKIE_BYTES, MOST_MTU, type Bodies, type Packet, type Seal } from './packets.js';
import { bindUdp } from './udp.js';

/** What WireGuard adds to a packet, inside UDP. */
const WIREGUARD_BYTES = 32;
const TIMED_PROBES = 3;
/** A mobile line takes a second or so to wake up, and a hub to start wireguard-go. */
const PATIENCE_MS = 1500;
const TRIES = { sizing: 2, call: 6 };

/** One attempt's exchanges with a hub. They leave from the port that WireGuard then takes, so a NAT treats both alike. */
export class Conversation {
  cookie = '00'.repeat(COOKIE_BYTES);

  private constructor(
    private readonly socket: Socket,
    private readonly to: Endpoint,
    private readonly seal: Seal,
    private readonly stopped: AbortSignal,
  ) {}

  static async open(port: number, to: Endpoint, seal: Seal, stopped: AbortSignal): Promise<Conversation> {
    return new Conversation(await bindUdp({ host: isIPv6(to.host) ? '::' : '0.0.0.0', port }), to, seal, stopped);
  }

  /** The least of a few, in milliseconds; null if nothing answers. */
  async roundTrip(): Promise<number | null> {
    const times: number[] = [];
    for (let sent = 0; sent < TIMED_PROBES; sent++) {
      const start = performance.now();
      if (await this.probe(0, PATIENCE_MS)) times.push(performance.now() - start);
    }
    return times.length > 0 ? Math.ceil(Math.min(...times)) : null;
  }

  /** The largest packet that a tunnel carries both ways in one piece; null if the line gives no clear answer. */
  mtu(roundTrip: number): Promise<number | null> {
    return largestPacket(MOST_MTU, async (size) => {
      for (let tries = 0; tries < TRIES.sizing; tries++) {
        if (await this.probe(size + WIREGUARD_BYTES, 200 + 2 * roundTrip)) return true;
      }
      return false;
    });
  }

  async call(body: Bodies['call']): Promise<Bodies['answer'] | null> {
    for (let tries = 0; tries < TRIES.call; tries++) {
      const reply = await this.ask(this.seal.close('call', body), PATIENCE_MS, ({ kind }) => kind === 'answer');
      if (reply?.kind === 'answer') return reply.body;
    }
    return null;
  }

  close(): Promise<void> {
    return new Promise((resolve) => this.socket.close(resolve));
  }

  private async probe(size: number, milliseconds: number): Promise<boolean> {
    const nonce = randomBytes(8).toString('hex');
    const isEcho = (packet: Packet): boolean => packet.kind === 'echo' && packet.body.nonce === nonce;
    const reply = await this.ask(this.seal.close('probe', { nonce, cookie: this.cookie }, size), milliseconds, isEcho);
    if (reply?.kind === 'echo') this.cookie = reply.body.cookie;
    return reply !== null;
  }

  private async ask(bytes: Buffer, milliseconds: number, fits: (packet: Packet) => boolean): Promise<Packet | null> {
    this.stopped.throwIfAborted();
    const signal = AbortSignal.timeout(milliseconds);
    this.socket.send(bytes, this.to.port, this.to.host, () => {});
    try {
      for await (const [reply] of on(this.socket, 'message', { signal })) {
        const packet = this.seal.open(reply as Buffer);
        if (packet && fits(packet)) return packet;
      }
    } catch (error) {
      if (!signal.aborted) throw error;
    }
    return null;
  }
}
