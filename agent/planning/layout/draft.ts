import { pathKey } from '../../../modules/graph/paths.js';
import { CellSets } from '../../../modules/graph/cell-sets.js';
import { DisjointSets } from '../../../modules/graph/disjoint-sets.js';
import { widthWanted } from '../../../modules/limits.js';
import type { SitePath } from '../../../modules/site.js';
import type { RadioSettings, Uplink } from '../../../modules/types.js';
import type { Ground } from './ground.js';

/** What a link does to the cells of its two radios, from the least disturbance to the most. */
export const Fit = {
  /** They are in one cell already, or both are spare. */
  free: 0,
  /** A spare radio joins a cell. */
  join: 1,
  /** Two cells on one channel become one. */
  merge: 2,
  /** One of the cells has to change its channel, width or power. */
  retune: 3,
  impossible: 4,
} as const;

/** A tree of uplinks, while backup links are added to it. */
export class Draft {
  readonly uplinks: (Uplink | null)[];
  readonly backups: SitePath[] = [];
  readonly cells: CellSets;
  /** The nodes that the links so far connect. */
  readonly parts: DisjointSets;
  private readonly linked = new Set<number>();
  /** By node: the nodes, apart from its parent, that routing must see as nearer to a gateway. */
  private readonly nearer: number[][];

  /** `leanings` and `settings` are by radio: the channel and the rest that a loaded one is expected to get. */
  constructor(
    readonly ground: Ground,
    uplinks: (Uplink | null)[],
    private readonly leanings: (number | null)[],
    private readonly settings: RadioSettings = [],
  ) {
    const { site } = ground;
    this.uplinks = [...uplinks];
    this.cells = new CellSets(site);
    this.parts = new DisjointSets(site.nodes.length);
    this.nearer = site.nodes.map(() => []);
    for (const { a, b, grade } of site.paths) {
      if (grade !== 'noise' && site.radios[a].wired && site.radios[b].wired) this.cells.join(a, b);
    }
    for (const uplink of uplinks) if (uplink) this.connect(uplink.from, uplink.to);
  }

  nodeOf(radio: number): number {
    return this.ground.site.radios[radio].node;
  }

  has({ a, b }: SitePath): boolean {
    return this.linked.has(pathKey(this.ground.site, a, b));
  }

  joinsParts({ a, b }: SitePath): boolean {
    return !this.parts.together(this.nodeOf(a), this.nodeOf(b));
  }

  isSpare(radio: number): boolean {
    return this.cells.radiosWith(radio).length === 1;
  }

  /** The channel that the cell of a radio is expected to get; null if it carries nothing, or any will do. */
  leaningAt(radio: number): number | null {
    const allowed = this.cells.allowedAt(radio);
    for (const member of this.cells.radiosWith(radio)) {
      if (allowed.includes(this.leanings[member]!)) return this.leanings[member];
    }
    return null;
  }

  fitOf(path: SitePath): number {
    const { cells } = this;
    const { a, b } = path;
    if (cells.together(a, b)) return this.carries(path, this.leaningAt(a)) ? Fit.free : Fit.retune;
    if (!cells.canJoin(a, b)) return Fit.impossible;
    const [these, those] = [cells.radiosWith(a), cells.radiosWith(b)];
    if (these.length + those.length === 2) return Fit.free;
    // Two interfaces of one node in one subnet would confuse the kernel's routes.
    if (these.some((x) => those.some((y) => this.nodeOf(x) === this.nodeOf(y)))) return Fit.impossible;
    const [ours, theirs] = [this.leaningAt(a), this.leaningAt(b)];
    const suits = (channel: number | null, radio: number, own: number | null): boolean =>
      channel === null || ((own ?? channel) === channel && cells.allowedAt(radio).includes(channel));
    if (!suits(ours, b, theirs) || !suits(theirs, a, ours) || !this.carries(path, ours ?? theirs)) return Fit.retune;
    return these.length === 1 || those.length === 1 ? Fit.join : Fit.merge;
  }

  /**
   * OSPF gives all peers of an interface one cost, so a second peer on a node's uplink radio would become its next hop
   * unless it is further from a gateway than the parent. Says whether costs can make that so at both ends.
   */
  keepsRoutes({ a, b }: SitePath): boolean {
    return this.canBeFurther(b, a) && this.canBeFurther(a, b);
  }

  /** The parent of a node whose uplink uses this radio; otherwise -1. */
  parentVia(radio: number): number {
    const uplink = this.uplinks[this.nodeOf(radio)];
    return uplink?.from === radio ? this.nodeOf(uplink.to) : -1;
  }

  addBackup(path: SitePath): void {
    const { a, b } = path;
    this.backups.push(path);
    this.connect(a, b);
    if (this.parentVia(a) >= 0) this.nearer[this.nodeOf(b)].push(this.parentVia(a));
    if (this.parentVia(b) >= 0) this.nearer[this.nodeOf(a)].push(this.parentVia(b));
  }

  /** Makes a link to a gateway the uplink of the radio's node, and its old uplink a backup. */
  turnTowards(radio: number, gatewayRadio: number): void {
    const { from, to } = this.uplinks[this.nodeOf(radio)]!;
    this.uplinks[this.nodeOf(radio)] = { from: radio, to: gatewayRadio };
    this.connect(radio, gatewayRadio);
    this.addBackup(this.ground.paths.get(pathKey(this.ground.site, from, to))!);
  }

  /** Whether a path can be a link on a channel, with the width and power that the loaded radios around it are to have. */
  private carries(path: SitePath, channel: number | null): boolean {
    const { site, openings } = this.ground;
    if (channel === null || !openings.isOpen(path, channel)) return channel === null;
    const settingOf = (radio: number): RadioSettings[number] =>
      this.leanings[radio] === null ? null : (this.settings[radio] ?? null);
    const radios = [path.a, path.b].flatMap((end) => this.cells.radiosWith(end));
    const width = radios.map(settingOf).find((setting) => setting)?.width ?? 20;
    const suits = (radio: number): boolean => {
      const card = site.radios[radio];
      return (settingOf(radio)?.width ?? card.width ?? Math.min(width, widthWanted(card))) === width;
    };
    const loud = (end: number): boolean => {
      const setting = settingOf(end);
      return !setting || openings.powerFor(path, end, channel, setting) === setting.power;
    };
    const fits = width === 20 || openings.widestFor(radios, [path], channel) >= width;
    return fits && radios.every(suits) && loud(path.a) && loud(path.b);
  }

  private connect(a: number, b: number): void {
    this.linked.add(pathKey(this.ground.site, a, b));
    this.cells.join(a, b);
    this.parts.join(this.nodeOf(a), this.nodeOf(b));
  }

  private canBeFurther(peerRadio: number, radio: number): boolean {
    const peer = this.nodeOf(peerRadio);
    const parent = this.parentVia(radio);
    if (parent < 0) return true;
    if (!this.uplinks[peer]) return false;
    const upstream = new Set([parent]);
    for (const node of upstream) {
      const uplink = this.uplinks[node];
      if (!uplink) continue;
      upstream.add(this.nodeOf(uplink.to));
      for (const other of this.nearer[node]) upstream.add(other);
    }
    return !upstream.has(peer);
  }
}
