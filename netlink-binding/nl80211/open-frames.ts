// mac80211 passes one kind of action frame between mesh points that have not peered, and leaves it unencrypted: the
// self-protected category. wpa_supplicant claims its codes 1 to 3, and the standard leaves those from 6 unused.
import { Attributes, formatMac, put } from '../core/attributes.js';
import { LinuxError } from '../core/errors.js';
import { ERROR, PROTOCOL, refusalIn } from '../core/socket.js';
import { subscribe, type Subscription } from '../core/subscription.js';
import type { FrameListener } from '../radio/types.js';
import { command, HEADER_BYTES, headerOf, stateOf, type Card } from './client.js';
import { ATTRIBUTE, COMMAND } from './numbers.js';

const ACTION = 0xd0;
/** The category, the code, "rt", and the version of this format. */
const PREFIX = Buffer.from([15, 0xf0, 0x72, 0x74, 1]);
const AT = { to: 4, from: 10, bssid: 16, body: 24, payload: 24 + PREFIX.length };
const EVERYBODY = 'ff:ff:ff:ff:ff:ff';
const MOST_BYTES = 1400;
/** Anybody in range can send these. The kernel drops what is not read. */
const MOST_A_SECOND = 200;

export function encodeFrame(own: Buffer, to: string | null, bytes: Uint8Array): Buffer {
  if (to !== null && !/^[\da-f]{2}(:[\da-f]{2}){5}$/i.test(to))
    throw new LinuxError('invalid', 'that is no MAC address');
  if (bytes.length > MOST_BYTES) throw new LinuxError('invalid', `a frame holds at most ${MOST_BYTES} bytes`);
  const header = Buffer.alloc(AT.body);
  header[0] = ACTION;
  header.write((to ?? EVERYBODY).replaceAll(':', ''), AT.to, 'hex');
  for (const at of [AT.from, AT.bssid]) own.copy(header, at);
  return Buffer.concat([header, PREFIX, bytes]);
}

/** Null for another kind of frame, and for one from a group address, since all would get the answer. */
export function decodeFrame(frame: Buffer): { from: string; bytes: Buffer } | null {
  if (frame[0] !== ACTION || !frame.subarray(AT.body, AT.payload).equals(PREFIX) || frame[AT.from] & 1) return null;
  return { from: formatMac(frame.subarray(AT.from, AT.bssid)), bytes: frame.subarray(AT.payload) };
}

/** Frames between the mesh points on one channel, whatever their passwords. */
export class OpenFrames {
  private listener: FrameListener | null = null;
  /** One for each card, so that a flood at one leaves the others alone. */
  private socket: Subscription | null = null;

  constructor(private readonly card: Card) {}

  async send(to: string | null, bytes: Uint8Array): Promise<void> {
    const own = (await stateOf(this.card)).bytes(ATTRIBUTE.mac)!;
    await command(this.card, COMMAND.sendFrame, [put.bytes(ATTRIBUTE.frame, encodeFrame(own, to, bytes))]);
  }

  listen(listener: FrameListener): () => void {
    const { closing } = this.card.nl80211;
    const stop = (): void => {
      closing.removeEventListener('abort', stop);
      if (this.listener !== listener) return;
      this.socket?.close();
      this.socket = this.listener = null;
    };
    closing.addEventListener('abort', stop);
    this.listener = listener;
    return stop;
  }

  /** The kernel forgets the claim with its socket, and whenever the interface changes its type, as it may in a join. */
  async claim(): Promise<void> {
    const { nl80211, index } = this.card;
    try {
      const family = await nl80211.familyId();
      if (!this.listener) return;
      (this.socket ??= this.open()).request(family, [
        headerOf(COMMAND.claimFrames),
        put.u32(ATTRIBUTE.index, index),
        put.bytes(ATTRIBUTE.frameMatch, PREFIX),
      ]);
    } catch (error) {
      this.listener?.refused(error as Error);
    }
  }

  private open(): Subscription {
    const message = (type: number, payload: Buffer): void => {
      if (type === ERROR) {
        const refusal = refusalIn(payload);
        return this.listener?.refused(refusal?.errno === 'EALREADY' ? null : refusal);
      }
      const frame = new Attributes(payload.subarray(HEADER_BYTES)).bytes(ATTRIBUTE.frame);
      const heard = frame && decodeFrame(frame);
      if (heard) this.listener?.frame(heard.from, heard.bytes);
    };
    const socket = subscribe(PROTOCOL.generic, [], { message, overflow: () => void this.claim() }, MOST_A_SECOND);
    socket.unref();
    return socket;
  }
}
