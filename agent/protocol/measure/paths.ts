import { cutOn } from '../../../modules/limits.js';
import { bandOf, widthCost, type Band } from '../../../modules/radio-model.js';
import { judgePath } from '../../topology/path-quality.js';
import { accessOwners } from '../../topology/access/site.js';
import type { MeasurementsRecord, PathReport } from '../../topology/records.js';
import type { Env } from '../env.js';
import type { PeerRadio } from '../events.js';
import type { Sighting, Station } from '../io.js';
import type { Mesh } from '../linkstate/membership.js';
import type { Neighbour } from '../neighbour/neighbour.js';
import type { Radio } from '../radio/radio.js';
import type { SavedState } from '../saved-state.js';
import { Airtime } from './airtime.js';
import { IdlePaths } from './idle-paths.js';
import type { News, Path } from './path.js';
import { PathTable } from './path-table.js';

const ONE_WAY_AFTER = 6000;
/** What a flapping link is reported to deliver, which leaves it as a last resort. */
const DAMPED_DELIVERY = 0.25;
const URGENCY: News[] = ['none', 'minor', 'some', 'urgent'];

const bandNow = ({ tuned }: Radio): Band | null => tuned && bandOf(tuned.channel);

/** Remembers every radio that this node has heard, also from cells that it has since left, and the foreign airtime. */
export class Paths {
  /** Whether the planner should hear of a change, and how soon. */
  news: News = 'some';
  readonly table: PathTable;
  private readonly airtime: Airtime;
  private readonly idle: IdlePaths;
  private inUse = new Map<Readonly<Neighbour>, Path>();

  constructor(
    private readonly env: Env,
    private readonly mesh: Mesh,
    private readonly radios: { readonly all: readonly Radio[]; hasMac(mac: string): boolean },
    saved: Pick<SavedState, 'paths' | 'busy'> | null,
  ) {
    this.table = new PathTable(saved?.paths ?? [], env.now);
    this.airtime = new Airtime(saved?.busy ?? []);
    this.idle = new IdlePaths(env, mesh, this.table);
  }

  /** Takes the loss of the neighbours that are heard now. */
  follow(): void {
    const { now } = this.env;
    const before = this.inUse;
    this.inUse = new Map();
    for (const radio of this.radios.all) {
      for (const neighbour of radio.neighbours.all) {
        const path = neighbour.heard && this.pathTo(radio, neighbour, before.get(neighbour));
        if (!path) continue;
        this.inUse.set(neighbour, path);
        if (neighbour.up || !path.failed) path.step({ type: 'linked' }, now);
        path.misses = 0;
        if (neighbour.delivery.measured && !path.isHandicapped(now)) this.takeLoss(path, neighbour);
        // Any other is compared when its station is next read.
        if (neighbour.adjacent || !neighbour.signal) this.compare(path);
      }
    }
    for (const [neighbour, path] of before) if (this.inUse.get(neighbour) !== path) path.step({ type: 'parted' }, now);
    for (const path of this.idle.ebb()) this.compare(path);
    this.env.wake('paths');
  }

  /** Stations too weak to authenticate count as well, because they interfere. */
  measured(radio: Radio, stations: Station[]): void {
    const { now } = this.env;
    const { tuned, spectrum } = radio;
    if (!tuned) return;
    const band = bandOf(tuned.channel);
    for (const { mac, signal, rate } of stations) {
      const path = !this.radios.hasMac(mac) && this.table.open({ slot: radio.slot, mac, band, peer: mac }, now);
      if (!path) continue;
      // A driver goes on listing a station that has left, with its last signal.
      const neighbour = typeof path.peer === 'object' ? radio.neighbours.get(path.peer) : undefined;
      if (path.signal.readings > 1 && neighbour?.heard === false) continue;
      // One that has not said is under the same rules as this radio.
      const handicap = { cut: neighbour?.cut ?? cutOn(spectrum, tuned.channel), width: widthCost(tuned.width) };
      // A rate at lower power or another width is not the path's own.
      if (rate && radio.cut === 0 && handicap.width === 0)
        path.rate = path.rate === null ? rate : path.rate + (rate - path.rate) / 8;
      if (signal !== null) path.signal.add(signal, now, handicap);
      this.compare(path);
    }
    const roofs = [...radio.neighbours.all].flatMap(({ up, node }) => (up ? node : []));
    for (const path of this.idle.hearRoofs(roofs)) this.compare(path);
  }

  /**
   * Learns from a scan of `channels`. Linux folds the members of a cell into one result, with the address of one and
   * the signal of another, so a scan can hint at a new path but not measure it.
   */
  scanned(radio: Radio, channels: number[], sightings: Sighting[], busy: { channel: number; share: number }[]): void {
    const { now, cellPrefix } = this.env;
    const { slot } = radio;
    const band = bandNow(radio);
    const ours = sightings.filter((seen) => radio.sightings.isOurs(seen) && radio.channels.includes(seen.channel));
    for (const { bssid: mac, channel, signal, mode } of ours) {
      if (mode !== 'mesh' || bandOf(channel) !== band || this.radios.hasMac(mac)) continue;
      const path = this.table.open({ slot, mac, band, peer: mac }, now);
      if (!path) continue;
      path.hint ??= signal && signal + cutOn(radio.spectrum, channel);
      this.idle.forgive(path);
      this.compare(path);
    }
    for (const path of this.idle.scanned(slot, channels, ours)) this.compare(path);

    const seen = [...radio.sightings.all];
    // Access radios make way for links, so a plan must not make way for them.
    const ownerOf = seen.some(({ mode }) => mode === 'other') ? accessOwners(this.mesh.database) : null;
    const own = seen.filter(({ essid, bssid }) => essid.startsWith(cellPrefix) || ownerOf?.(bssid));
    const foreign = seen.filter((each) => !own.includes(each));
    const loaded = [...this.inUse.keys()].some(({ traffic }) => traffic.isBusy(now));
    for (const channel of channels) {
      const share = busy.find((reading) => reading.channel === channel)?.share ?? null;
      this.airtime.scanned(slot, channel, { busy: share, foreign, own, loaded });
    }
    if (this.airtime.hasNews) this.raise('some');
  }

  /** A planned link has not come up, or has died. */
  fail(radio: Radio, { node, slot }: PeerRadio): void {
    const peer = { node, slot };
    const mac = this.mesh.database.cardOf(node, slot)?.mac;
    const path =
      this.table.to(radio.slot, peer) ??
      (mac && this.table.open({ slot: radio.slot, mac, band: bandNow(radio), peer }, this.env.now));
    if (!path || path.failed) return;
    path.peer = peer;
    this.idle.fail(path);
    path.failures++;
    this.raise('urgent');
  }

  /** A node has described itself: names the radios known only by address, and clears what its reboot explains. */
  meet(node: number): void {
    const info = this.mesh.database.get(node, 'info');
    for (const { mac, slot, mode } of info?.radios ?? []) {
      if (mode !== 'wired' && !this.table.leadsTo(mac)) continue;
      for (const radio of this.radios.all) {
        const path = this.table.get(radio.slot, radio.wired ? { node, slot } : mac);
        if (path?.node === null) this.table.identify(path, { node, slot });
        if (path?.state.name !== 'failed' || path.state.peerBoot === info?.boot) continue;
        path.failures = 0;
        path.step({ type: 'pardoned' }, this.env.now);
        this.compare(path);
      }
    }
  }

  /** Whether a link over this path would be slow to come up. */
  isPoor(radio: Radio, peer: PeerRadio): boolean {
    const path = this.table.to(radio.slot, peer);
    const known = path !== undefined && (path.signal.readings > 0 || path.deliveryIn !== null);
    return known && judgePath(path.report(this.env.now), undefined, radio.wired).grade === 'poor';
  }

  raise(news: News): void {
    if (URGENCY.indexOf(news) > URGENCY.indexOf(this.news)) this.news = news;
    if (this.news !== 'none') this.env.wake('measurements');
  }

  publish(): MeasurementsRecord {
    this.news = 'none';
    const paths = this.table.all.map((path) => (path.published = path.report(this.env.now)));
    return { paths, busy: this.airtime.publish() };
  }

  save(): Pick<SavedState, 'paths' | 'busy'> {
    return { paths: this.table.save(), busy: this.airtime.list() };
  }

  private takeLoss(path: Path, { delivery, grade, state }: Readonly<Neighbour>): void {
    path.deliveryIn = Math.min(delivery.inwards, grade === 'damped' ? DAMPED_DELIVERY : 1);
    // On a new or lossy link, word of the other direction may just not have arrived.
    const oneWay = delivery.inwards > 0.6 && this.env.now - state.since > ONE_WAY_AFTER;
    if (delivery.outwards > 0 || oneWay) path.deliveryOut = delivery.outwards;
    this.idle.counted(path);
  }

  private pathTo(radio: Radio, { node, slot, about: { mac } }: Readonly<Neighbour>, known?: Path): Path | undefined {
    const band = bandNow(radio);
    if (!radio.wired && !band) return undefined;
    if (known?.band === band && known.mac === mac) return known;
    const path = this.table.open(
      { slot: radio.slot, mac, band, peer: band ? mac : { node, slot } },
      this.env.now,
      true,
    );
    if (path) this.table.identify(path, { node, slot });
    return path;
  }

  private compare(path: Path): void {
    if (this.news === 'none' || this.news === 'minor')
      this.raise(path.news(this.env.now, () => this.farReportOf(path)));
  }

  private farReportOf({ slot, peer }: Path): PathReport | undefined {
    if (typeof peer === 'string') return undefined;
    const leadsHere = ({ slot: from, peer: to }: PathReport): boolean =>
      from === peer.slot && typeof to === 'object' && to.node === this.env.id && to.slot === slot;
    return this.mesh.database.get(peer.node, 'measurements')?.paths.find(leadsHere);
  }
}
