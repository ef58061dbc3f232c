import { LinuxError, tolerating } from '../core/errors.js';
import { eventually } from '../core/waiting.js';
import type { Driver } from './driver.js';
import type { Settings } from './types.js';

/** Low enough for all but hellos and TCP's acknowledgements, and odd, so that a later process knows it for ours. */
const RTS_BYTES = 257;
/** Some drivers pass a new power to their firmware in the background. */
const READ_BACK_MS = 1000;

/** A radio's power and RTS threshold. It undoes only what it did itself. */
export class Transmitter {
  private limit: number | null = null;
  private earlierRts: number | null = null;

  constructor(private readonly card: Pick<Driver, 'amplifier' | 'operation'>) {}

  /** Sets a power that is right both where the radio is and where it is going. */
  async prepareFor({ power = null }: Settings): Promise<void> {
    if (power === null) return;
    const at = await this.card.operation();
    const present = at && !at.checking ? (at.power ?? this.limit) : null;
    await this.set(Math.max(0, Math.min(power, present ?? power)));
  }

  async apply({ power, rts }: Pick<Settings, 'power' | 'rts'>): Promise<void> {
    if (power === null && this.limit !== null) await this.set(null);
    if (power !== null && power !== undefined) await this.hold(power);
    // A link works without RTS, so a driver that lacks it may still join.
    if (rts !== undefined) await tolerating(['ENOTSUP', 'EINVAL'], this.setRts(rts));
  }

  private async hold(power: number): Promise<void> {
    await this.set(power);
    let reported = power;
    const obeys = async (): Promise<boolean> => (reported = (await this.card.operation())?.power ?? power) <= power;
    if (await eventually(READ_BACK_MS, obeys)) return;
    const cure = 'use an antenna with less gain, or another card';
    throw new LinuxError('not-applied', `the card sends with ${reported} dBm when limited to ${power}; ${cure}`);
  }

  private async set(power: number | null): Promise<void> {
    if ((await tolerating(['ENOTSUP'], this.card.amplifier.setPower(power))) === null) {
      throw new LinuxError('unsupported', `the driver cannot limit its power to ${power} dBm; use another card`);
    }
    this.limit = power;
  }

  private async setRts(wanted: boolean): Promise<void> {
    const { amplifier } = this.card;
    const threshold = await amplifier.rtsThreshold();
    if (wanted && (threshold ?? Infinity) > RTS_BYTES) {
      this.earlierRts = threshold;
      await amplifier.setRtsThreshold(RTS_BYTES);
    }
    if (!wanted && threshold === RTS_BYTES) await amplifier.setRtsThreshold(this.earlierRts);
  }
}
