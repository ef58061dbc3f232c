import type { Band } from '../../../modules/radio-model.js';
import { MAX_PATHS } from '../../topology/records.js';
import type { PeerRadio } from '../events.js';
import type { SavedState } from '../saved-state.js';
import { Path } from './path.js';
import { Signal } from './signal.js';

/** The paths from this node's radios, by slot and the address at the far end. */
export class PathTable {
  private readonly paths = new Map<string, Path>();
  private macs = new Set<string>();

  constructor(saved: SavedState['paths'], now: number) {
    for (const { signal, readings, spread, failed, deliveryIn, deliveryOut, rate, ...ends } of saved) {
      const path = this.open(ends, now);
      if (!path) continue;
      Object.assign(path, { deliveryIn, deliveryOut, rate, hint: signal, signal: new Signal(spread) });
      if (signal !== null && readings > 0) path.signal.resume(signal, readings);
      if (failed) path.step({ type: 'failed', peerBoot: undefined }, now);
    }
  }

  get all(): Path[] {
    return [...this.paths.values()];
  }

  /** A quick test, which may still be true of a path that has gone. */
  leadsTo(mac: string): boolean {
    return this.macs.has(mac);
  }

  /** Wired interfaces often share an address, so they are looked up by `peer`. */
  get(slot: number, far: string | PeerRadio): Path | undefined {
    return this.paths.get(keyOf(slot, far));
  }

  to(slot: number, { node, slot: peerSlot }: PeerRadio): Path | undefined {
    for (const path of this.paths.values()) {
      const { peer } = path;
      if (path.slot === slot && typeof peer === 'object' && peer.node === node && peer.slot === peerSlot) return path;
    }
    return undefined;
  }

  /** Finds or adds a path; undefined if the table is full. What was measured in another band is dropped. */
  open(
    { slot, mac, band, peer }: { slot: number; mac: string; band: Band | null; peer: Path['peer'] },
    now: number,
    trusted = false,
  ): Path | undefined {
    const key = keyOf(slot, band === null ? peer : mac);
    const known = this.paths.get(key);
    if (known?.band === band) return known;
    if (!known && this.paths.size >= MAX_PATHS && !(trusted && this.makeRoom())) return undefined;
    const path = new Path(slot, mac, band, peer, now);
    this.paths.set(key, path);
    if (this.macs.add(mac).size > 2 * MAX_PATHS) this.macs = new Set(this.all.map((kept) => kept.mac));
    return path;
  }

  /** Says whose radio is at the end of a path. If that radio had another address before, that path goes. */
  identify(path: Path, peer: PeerRadio): void {
    const old = this.to(path.slot, peer);
    if (old === path) return;
    if (old) this.paths.delete(keyOf(old.slot, old.mac));
    if (typeof path.peer === 'object') path.published = null;
    path.peer = peer;
  }

  /** A fade will be over by the time that this is read, so each path has its usual signal. */
  save(): SavedState['paths'] {
    return this.all.map((path) => {
      const { mac, failed, deliveryIn } = path;
      return { ...path.report(Infinity), mac, failed, deliveryIn };
    });
  }

  /** Anyone can send beacons, so a path to an unknown address gives way to one that has authenticated. */
  private makeRoom(): boolean {
    for (const [key, { node, failed }] of this.paths) if (node === null || failed) return this.paths.delete(key);
    return false;
  }
}

function keyOf(slot: number, far: string | PeerRadio): string {
  return typeof far === 'string' ? `${slot} ${far}` : `${slot} ${far.node} ${far.slot}`;
}
