import { attempt, LinuxError } from '../core/errors.js';
import { Turns, whenFree } from '../core/waiting.js';
import type { Driver } from './driver.js';
import { ModeRecord } from './fallback.js';
import { describePlace } from './place.js';
import { RadarGuard } from './radar-guard.js';
import { readRfkill } from './rfkill.js';
import { Tuner, type Links, type Request } from './tuner.js';
import type * as radio from './types.js';

/** The behaviour that every driver shares: taking turns, settling on a mode, and wording failures. */
export class ManagedRadio implements radio.Radio {
  private readonly turns = new Turns();
  private readonly record = new ModeRecord();
  private readonly guard: RadarGuard;
  private readonly tuner: Tuner;

  constructor(
    readonly name: string,
    readonly driver: radio.RadioDriver,
    public mode: radio.RadioMode | null,
    private readonly card: Driver,
    links: Links,
    /** The mode to take if the driver refuses `mode`. */
    private readonly spareMode: radio.RadioMode | null = null,
  ) {
    this.guard = new RadarGuard(card, this.turns);
    this.tuner = new Tuner(name, card, links, this.guard);
  }

  capabilities(): Promise<radio.Capabilities> {
    return attempt(this.name, 'read what it supports', () => this.card.capabilities());
  }

  async rules(): Promise<radio.ChannelRule[]> {
    const facts = await attempt(this.name, 'read its rules', () => this.card.rules(this.mode));
    return facts.map(({ channel, usable, eirp, most, indoor, radar, widest }) => ({
      channel,
      usable,
      eirp,
      most,
      indoor,
      radar,
      widest,
    }));
  }

  operation(): Promise<radio.Operation | null> {
    return attempt(this.name, 'read its channel', () => this.card.operation());
  }

  tuning(): Promise<radio.Tuning | null> {
    return attempt(this.name, 'read its cell', async () => this.mode && this.tuner.current(this.mode));
  }

  async join(settings: radio.Settings, how: Request['how'] = 'keep'): Promise<void> {
    await this.enter({ settings, how, withRadar: false });
  }

  tune(settings: radio.Settings, how: Request['how'] = 'keep'): Promise<number | null> {
    return this.enter({ settings, how, withRadar: true });
  }

  watch(listener: (event: radio.RadarEvent) => void): () => void {
    return this.guard.watch(listener);
  }

  lookForRadar(): Promise<void> {
    return this.inTurn('look for radar', () => this.guard.look());
  }

  limitPower(power: number | null): Promise<void> {
    return this.inTurn('limit its power', () => this.tuner.adjust({ power }));
  }

  leave(): Promise<void> {
    return this.inTurn('leave its cell', () => this.tuner.leave());
  }

  setPassword(password: string): void {
    this.card.encrypted?.setPassword(password);
  }

  sendFrame(to: string | null, bytes: Uint8Array): Promise<void> {
    return attempt(this.name, 'send a frame', async () => {
      if (!this.card.encrypted) throw new LinuxError('unsupported', 'it was opened without SAE');
      await this.card.encrypted.frames.send(to, bytes);
    });
  }

  hearFrames(listener: radio.FrameListener): () => void {
    return this.card.encrypted?.frames.listen(listener) ?? ((): void => undefined);
  }

  scan(channels?: number[], { quiet }: { quiet?: number[] } = {}): Promise<radio.ScannedCell[]> {
    return this.inTurn('scan', async () => {
      if (channels?.length === 0) return [];
      await this.tuner.bringUp();
      return whenFree(() => this.card.scan(channels, quiet));
    });
  }

  stations(): Promise<radio.Station[]> {
    return attempt(this.name, 'list its neighbours', () => this.card.stations());
  }

  survey(): Promise<radio.ChannelSurvey[]> {
    return attempt(this.name, 'read the channel survey', () => this.card.survey());
  }

  setDistance(metres: number): Promise<boolean> {
    return this.inTurn(`set the distance to ${metres} m`, async () => {
      if (!(metres >= 0)) throw new LinuxError('invalid', 'a distance is 0 or more');
      return this.card.setDistance(metres);
    });
  }

  async rfkill(): Promise<radio.Rfkill> {
    return readRfkill(this.name);
  }

  private inTurn<T>(operation: string, action: () => Promise<T>): Promise<T> {
    return this.turns.take(() => attempt(this.name, operation, action));
  }

  private enter(request: Request): Promise<number | null> {
    const { settings } = request;
    return this.inTurn(`join ${JSON.stringify(settings.cell)} on ${describePlace(settings)}`, async () => {
      const { mode, spareMode } = this;
      if (!mode) throw new LinuxError('unsupported', 'the card lacks the mode; "rooftop doctor" says more');
      try {
        const checking = await this.tuner.tune(mode, request);
        if (checking === null) this.record.succeeded();
        return checking;
      } catch (error) {
        const fault = this.record.isAtFault(error, settings);
        if (!spareMode || spareMode === mode || fault === 'no') throw error;
        if (fault === 'yes') await this.fallBackTo(spareMode);
        const checking = await this.tuner.tune(spareMode, request);
        if (fault === 'perhaps') await this.fallBackTo(spareMode);
        return checking;
      }
    });
  }

  private async fallBackTo(mode: radio.RadioMode): Promise<void> {
    this.mode = mode;
    await this.card.noteFallback?.();
  }
}
