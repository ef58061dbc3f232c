import type { FrameCounters, InterfaceInfo, Setting, Tuning } from '../../agent/protocol/io.js';
import { widthCost, type Width } from '../../modules/radio-model.js';
import { sha256Of } from '../../text/sha256.js';
import { FULL_POWER } from '../law/law.js';
import { RadarDetector } from './radar-detector.js';
import type { ForeignNetwork } from '../scenario/scenario.js';

const noFrames = (): FrameCounters => ({ receivedBytes: 0, sent: 0, retries: 0, failed: 0 });

/** One direction of a path. */
export class Reach {
  /** The other direction. */
  back: Reach = this;
  /** The whole dBm at which `to` would hear `from` now, at that card's full power. */
  rssi: number;
  /** The dB that the rules take from that on the path's best channel. */
  leastCut = 0;
  /** 0 if the places of its ends are not known. */
  metres = 0;
  cut = false;
  /** What the driver of `from` has counted for the station `to`. */
  counters = noFrames();

  constructor(
    readonly from: Card,
    readonly to: Card,
    /** The signal without weather. */
    readonly calm: number,
    /** The share of frames that it loses whatever its signal. */
    public loss: number,
  ) {
    this.rssi = Math.round(calm);
  }

  /** The dBm at which `to` hears `from` now. */
  get heard(): number {
    return this.rssi - this.from.cut;
  }

  /** What that is worth at the width that the two ends have in common. */
  get worth(): number {
    const { from, to } = this;
    return this.heard - (from.width === 20 || to.width === 20 ? 0 : widthCost(Math.min(from.width, to.width) as Width));
  }

  countArrival(bytes: number): void {
    this.back.counters.receivedBytes += bytes;
    this.to.receivedBytes += bytes;
  }
}

/** A locally administered address that is the same in every run. */
export function macFor(name: string): string {
  const octets = sha256Of(name).match(/../g) ?? [];
  return ['02', ...octets.slice(0, 5)].join(':');
}

/** A simulated radio or wired port. */
export class Card {
  readonly reaches: Reach[] = [];
  readonly foreign: { network: ForeignNetwork; bssid: string; rssi: number }[] = [];
  mac = '';
  address = '';
  tuning: Tuning | null = null;
  /** Equal for all cards that can exchange frames; 0 while it is off the air. */
  cell = 0;
  scanning = false;
  width: Width = 20;
  rts = false;
  /** The dB by which it is below its full power. */
  cut = 0;
  /** An acknowledgement from further away comes too late. */
  ackMetres = Infinity;
  readonly detector = new RadarDetector();
  /** Counts the times that it left a cell. */
  moves = 0;
  /** Whether routing has a neighbour on it, and so traffic from which to learn a rate. */
  loaded = false;
  receivedBytes = 0;
  tunnel: InterfaceInfo['tunnel'];
  receive: ((from: string, bytes: Buffer) => void) | null = null;
  private cellmates: Reach[] | null = null;

  /** The faults that a test can give it. `deaf` names the mildest cure. */
  readonly faults = {
    refuses: new Set<number>(),
    ignores: new Set<number>(),
    /** It claims every width, but refuses a cell wider than this, or joins one and hears nothing there. */
    widest: { refuses: 80, hears: 80 },
    deaf: null as 'rejoin' | 'reset' | null,
    unplugged: false,
  };

  constructor(
    readonly node: number,
    /** Its name in the scenario. The kernel's name for it, `name`, may change. */
    readonly label: string,
    public name: string,
    public permanentMac: string,
    readonly radio: InterfaceInfo['radio'],
    readonly fullPower = FULL_POWER,
  ) {
    this.setMac(permanentMac);
  }

  get listening(): boolean {
    return this.cell !== 0 && !this.scanning && this.faults.deaf === null && this.width <= this.faults.widest.hears;
  }

  /** That of its cell, or the one that it checks for radar. */
  get channel(): number | null {
    return this.tuning?.channel ?? this.detector.check?.setting.channel ?? null;
  }

  get power(): number {
    return this.fullPower - this.cut;
  }

  /** As a kernel does, it goes up to the channel's whole limit unless it is told otherwise. */
  apply({ channel, width, power, rts }: Setting): void {
    const most = this.radio?.rules?.find((rule) => rule.channel === channel)?.most ?? this.fullPower;
    Object.assign(this, { width, rts, cut: this.fullPower - Math.min(power ?? most, most) });
  }

  /** Those of `reaches` that end in its cell. */
  get inCell(): Reach[] {
    return (this.cellmates ??= this.reaches.filter(({ to }) => to.cell === this.cell));
  }

  /** Lays a path to another card. `rssi` is how that one hears this, and `back` the reverse. */
  connect(other: Card, { rssi, back = rssi, loss = 0 }: { rssi: number; back?: number; loss?: number }): Reach {
    const [out, home] = [new Reach(this, other, rssi, loss), new Reach(other, this, back, loss)];
    [out.back, home.back] = [home, out];
    this.reaches.push(out);
    other.reaches.push(home);
    return out;
  }

  /** It and its stations forget each other. The caller sets `cell` next. */
  leaveCell(): void {
    this.moves++;
    for (const reach of this.inCell) [reach.counters, reach.back.counters] = [noFrames(), noFrames()];
    this.cellmates = null;
    for (const { to } of this.reaches) to.cellmates = null;
  }

  setMac(mac: string): void {
    this.mac = mac;
    this.address = `fe80::${mac.replace(/(..):(..)/g, '$1$2')}`;
  }
}
