import { LinuxError, type Radio } from '../../../netlink-binding/index.js';
import { messageOf } from '../../../text/input-error.js';
import { isDoorPacket } from '../../protocol/wire/door-packet.js';
import type { Troubles } from '../host/troubles.js';
import type { Receiver } from './mesh-socket.js';

/** Enough for the longest answer. A driver that has stopped sending must not make the queue grow for ever. */
const MOST_QUEUED = 128;

/** Whether a packet from there came as a frame. No IPv6 address has this form. */
export function isMac(address: string): boolean {
  return /^[\da-f]{2}(:[\da-f]{2}){5}$/.test(address);
}

/** Carries the door packets of one SAE radio to and from radios that have another password. */
export class DoorFrames {
  private readonly stopListening: () => void;
  private queued = 0;

  constructor(
    private readonly radio: Radio,
    private readonly troubles: Troubles,
    receive: Receiver,
  ) {
    this.stopListening = radio.hearFrames({
      // Nothing else may get round the encryption, or be taken for a neighbour's.
      frame: (from, bytes) => isDoorPacket(bytes) && receive(radio.name, from, bytes),
      refused: (error) => this.report('receive', error),
    });
  }

  /** The protocol expects loss, and a retune causes some, so only a driver that can never send is reported. */
  async send(to: string | null, bytes: Buffer): Promise<void> {
    if (this.queued >= MOST_QUEUED) return;
    this.queued++;
    try {
      await this.radio.sendFrame(to, bytes);
      this.report('send', null);
    } catch (error) {
      if (error instanceof LinuxError && error.errno === 'ENOTSUP') this.report('send', error);
    } finally {
      this.queued--;
    }
  }

  close(): void {
    this.stopListening();
    for (const way of ['send', 'receive'] as const) this.report(way, null);
  }

  private report(way: 'send' | 'receive', error: Error | null): void {
    const { name } = this.radio;
    const harm = 'so a node that has missed a change of secret cannot catch up over this radio; use another card';
    const trouble = error && `${name}: the driver will not ${way} management frames (${messageOf(error)}), ${harm}`;
    this.troubles.set(`the frames that ${name} is to ${way}`, trouble);
  }
}
