import type { Sighting, Station } from '../../agent/protocol/io.js';
import { blockOf, overlaps } from '../../modules/radio-model.js';
import type { Random } from '../../modules/random.js';
import type { Air } from './air.js';
import { macFor, type Card, type Reach } from './card.js';
import type { EventQueue } from '../event-queue.js';
import { CLEAR_DBM, frameLoss, lossAt, settledRate } from './propagation.js';
import { isOnAir } from './weather.js';

/** A scan can catch a cell's beacon, or its answer to the probe. */
const CHANCES_IN_A_SCAN = 2;
/** The share of airtime that one cell of the mesh takes while it carries users' traffic. */
const LOADED_CELL = 0.12;

/** Answers what a driver would be asked. */
export class Readings {
  constructor(
    private readonly air: Air,
    private readonly queue: EventQueue,
    private readonly random: Random,
  ) {}

  scan(card: Card, channels: number[]): { sightings: Sighting[]; busy: { channel: number; share: number }[] } {
    if (card.faults.deaf) return { sightings: [], busy: [] };
    const foreign = card.foreign.filter(({ network }) => isOnAir(network, this.queue.now / 1000));
    const sightings = this.ownCells(card, channels);
    for (const { network, bssid, rssi } of foreign) {
      const { essid, channel } = network;
      if (essid === undefined || !channels.some((scanned) => overlaps(scanned, channel))) continue;
      const mode = network.mode === 'mesh' || network.mode === 'adhoc' ? network.mode : 'other';
      if (this.catches(lossAt(rssi))) sightings.push({ bssid, essid, mode, channel, signal: this.signal(rssi) });
    }
    const busy = channels.map((channel) => {
      const others = foreign.filter(({ network }) => overlaps(network.channel, channel));
      const share = others.reduce((sum, { network }) => sum + network.busy, this.ownAirtime(card, channel));
      return { channel, share: Math.min(share * (0.9 + 0.2 * this.random()), 1) };
    });
    return { sightings, busy };
  }

  /** The cards whose beacons reach this one. Wireless extensions cannot list them. */
  stations(card: Card): Station[] {
    if (!card.radio?.partialScan || !card.listening) return [];
    return heardInCell(card).map(({ to, worth, back, counters }) => ({
      mac: to.mac,
      signal: this.signal(back.heard),
      rate: card.loaded && to.loaded ? (settledRate(worth) * Math.min(card.width, to.width)) / 20 : null,
      counters: { ...counters },
    }));
  }

  /** As Linux does, it folds mesh points that look alike into one result: the first's address, any one's signal. */
  private ownCells(card: Card, channels: number[]): Sighting[] {
    const found = new Map<string, Sighting & { members: number }>();
    for (const { to, back } of card.reaches) {
      if (to.scanning || !to.tuning || !to.radio || !channels.includes(to.tuning.channel)) continue;
      if (!this.catches(frameLoss(back))) continue;
      const { cell: essid, channel } = to.tuning;
      const { mode } = to.radio;
      const key = mode === 'mesh' ? `${to.cell} ${heardInCell(to).length}` : `${to.cell}`;
      const bssid = mode === 'mesh' ? to.mac : macFor(essid);
      const sighting = found.get(key) ?? { bssid, essid, mode, channel, signal: null, members: 0 };
      if (this.random() * ++sighting.members < 1) sighting.signal = this.signal(back.heard);
      found.set(key, sighting);
    }
    return [...found.values()];
  }

  /** A card cannot tell the mesh's own traffic from anyone else's. */
  private ownAirtime(card: Card, channel: number): number {
    if (!this.air.multicastLoss?.share) return 0;
    const heard = card.reaches.filter(({ back }) => !back.cut && back.heard >= CLEAR_DBM).map(({ to }) => to);
    const busy = [card, ...heard].filter(
      ({ loaded, tuning, width }) =>
        loaded && tuning && blockOf(tuning.channel, width)?.some((part) => overlaps(part, channel)),
    );
    return LOADED_CELL * new Set(busy.map(({ cell }) => cell)).size;
  }

  private catches(loss: number): boolean {
    return this.random() >= loss ** CHANCES_IN_A_SCAN;
  }

  private signal(rssi: number): number {
    return Math.round(rssi + 4 * this.random() - 2);
  }
}

function heardInCell(card: Card): Reach[] {
  return card.inCell.filter(({ back }) => frameLoss(back) < 1);
}
