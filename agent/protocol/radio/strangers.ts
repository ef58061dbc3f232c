import { assignmentOf, uplinkChain, type Part } from '../../topology/part.js';
import { isFaint } from '../../topology/path-quality.js';
import { KIND } from '../../topology/records.js';
import type { Env } from '../env.js';
import type { Mesh } from '../linkstate/membership.js';
import type { PathTable } from '../measure/path-table.js';
import { sameTuning } from './driver.js';
import type { Radio } from './radio.js';
import type { Radios } from './radios.js';
import type { Seen } from './sightings.js';

export interface Stranger {
  seen: Seen;
  /** By the last that was known of its members. With `off-chance`, it may hold nobody new at all. */
  promise: 'connected' | 'unknown' | 'cut off' | 'off-chance';
}

interface Index {
  part: Part;
  changes: number;
  ownerOfMac: Map<string, number>;
  membersOfCell: Map<string, number[]>;
  /** The nodes outside that this part's uplinks lead to: that is where it broke off. */
  edge: Set<number>;
}

/** Picks out of a radio's scans the cells of this mesh that may have members outside this node's part. */
export class Strangers {
  private cached: Index | null = null;

  constructor(
    private readonly env: Env,
    private readonly mesh: Mesh,
    private readonly radios: Radios,
    private readonly paths: PathTable,
  ) {}

  heardBy(radio: Radio, wanted: (seen: Seen) => boolean): Stranger[] {
    const strangers: Stranger[] = [];
    for (const seen of radio.sightings.all) {
      const { essid: cell, channel } = seen;
      if (!seen.ours || !wanted(seen)) continue;
      if (sameTuning({ cell, channel }, radio.wanted) || !radio.channels.includes(channel)) continue;
      const promise = this.promiseOf(radio, seen);
      if (promise !== null) strangers.push({ seen, promise });
    }
    return strangers;
  }

  /** The other parts that the radio has lately heard clearly, if all are on channels that it may not use. */
  outOfBounds(radio: Radio, since: number): Seen[] {
    const strangers = [...radio.sightings.all]
      .filter((seen) => seen.ours && seen.lastAt >= since && !isFaint(seen.signal))
      .filter((seen) => (this.promiseOf(radio, seen) ?? 'off-chance') !== 'off-chance');
    return strangers.some(({ channel }) => radio.channels.includes(channel)) ? [] : strangers;
  }

  /** The index is as large as the mesh, and needed only now and then. */
  release(): void {
    this.cached = null;
  }

  private promiseOf(radio: Radio, seen: Seen): Stranger['promise'] | null {
    const { part, adriftSince } = this.mesh;
    const members = (): number[] => this.index().membersOfCell.get(this.keyOf(seen.essid, seen.channel)) ?? [];
    // A mesh point's sighting names one member that is in range. An ad-hoc cell's names none.
    const shown = seen.mode === 'mesh' ? this.ownerOf(radio, seen.bssid) : members();
    if (!shown.some((node) => part.nodes.has(node))) {
      if ([...shown, ...members()].some((node) => this.seemsConnected(node))) return 'connected';
      // A cell that is in no record was planned since, and a part that plans has usually found a gateway.
      return shown.length === 0 || members().length === 0 ? 'unknown' : 'cut off';
    }
    // Others may be hidden behind one of ours. Only a node that is cut off looks in on the off chance.
    if (adriftSince === null) return null;
    return seen.essid === this.env.rendezvous || members().some((node) => !part.nodes.has(node)) ? 'off-chance' : null;
  }

  /** Only the rendezvous exists on several channels. Any other cell is itself, wherever a driver has put it. */
  private keyOf(cell: string, channel: number): string {
    return cell === this.env.rendezvous ? `${channel} ${cell}` : cell;
  }

  private ownerOf(radio: Radio, mac: string): number[] {
    const { part } = this.mesh;
    const peer = this.paths.get(radio.slot, mac)?.peer;
    if (typeof peer === 'object' && part.nodes.has(peer.node)) return [peer.node];
    if (this.radios.hasMac(mac)) return [this.env.id];
    const owner = this.index().ownerOfMac.get(mac);
    return owner === undefined ? [] : [owner];
  }

  private seemsConnected(node: number): boolean {
    const { database, part } = this.mesh;
    const chain = uplinkChain(database, node);
    const broken = chain.some((hop, at) => part.nodes.has(hop) || (at > 0 && this.index().edge.has(hop)));
    return !broken && database.get(chain[chain.length - 1], 'info')?.gateway === true;
  }

  private index(): Index {
    const { database, part } = this.mesh;
    const changes = database.changes[KIND.info] + database.changes[KIND.state];
    if (this.cached?.part === part && this.cached.changes === changes) return this.cached;
    const index: Index = { part, changes, ownerOfMac: new Map(), membersOfCell: new Map(), edge: new Set() };
    for (const node of database.origins()) {
      const inside = part.nodes.has(node);
      for (const { mac } of database.get(node, 'info')?.radios ?? []) {
        if (inside || !index.ownerOfMac.has(mac)) index.ownerOfMac.set(mac, node);
      }
      for (const { channel, cell } of database.get(node, 'state')?.tunings ?? []) {
        const members = index.membersOfCell.get(this.keyOf(cell, channel)) ?? [];
        index.membersOfCell.set(this.keyOf(cell, channel), members);
        members.push(node);
      }
      const parent = inside ? assignmentOf(database, node)?.uplink?.node : undefined;
      if (parent !== undefined && !part.nodes.has(parent)) index.edge.add(parent);
    }
    return (this.cached = index);
  }
}
