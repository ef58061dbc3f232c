import { cutOn, isEven, loudestChannel } from '../../../modules/limits.js';
import { bandOf } from '../../../modules/radio-model.js';
import type { Site, SitePath, SiteRadio } from '../../../modules/site.js';
import type { Database } from '../database.js';
import { linkState, sinksOf, type Part } from '../part.js';
import { isFaint, judgePath, LOWEST_RATE } from '../path-quality.js';
import type { PathReport, RadioInfo } from '../records.js';

/** Stands in for the report of a link that is too new to have one. */
const UNMEASURED = {
  band: null,
  signal: null,
  readings: 0,
  deliveryIn: null,
  deliveryOut: null,
  rate: null,
  spread: 0,
};

const keyOf = (node: number, slot: number): number => node * 256 + slot;

/** Joins the records of a part into the site that modules plan for. */
export function siteOf(database: Database, part: Part): Site {
  const sinks = sinksOf(database, part);
  const site: Site = { nodes: [], radios: [], paths: [] };
  const infos: RadioInfo[] = [];
  for (const id of [...part.nodes].sort((a, b) => a - b)) {
    const info = database.get(id, 'info');
    const radios = (info?.radios ?? []).map((radio) => {
      infos.push(radio);
      return site.radios.push(siteRadio(database, id, site.nodes.length, radio)) - 1;
    });
    site.nodes.push({
      id,
      name: info?.name ?? '',
      gateway: sinks.has(id),
      radios,
      ...(sinks.has(id) && info?.speed && { speed: info.speed }),
      ...(info?.unsteady && { unsteady: true }),
    });
  }
  site.paths = pathsOf(database, site, infos);
  return site;
}

function siteRadio(database: Database, id: number, node: number, radio: RadioInfo): SiteRadio {
  // A dual-band radio is planned within the band that it is on, as that is where its paths were measured.
  const tuning = database.tuningOf(id, radio.slot);
  const band = bandOf(tuning?.channel ?? radio.channels[0] ?? 1);
  const country = database.get(id, 'info')?.country;
  const busy = database.measurementsOf(id)?.busy.filter(({ slot }) => slot === radio.slot) ?? [];
  return {
    node,
    slot: radio.slot,
    name: radio.name,
    wired: radio.mode === 'wired',
    channels: radio.channels.filter((channel) => bandOf(channel) === band),
    busy: busy.map(({ channel, share }) => ({ channel, share })),
    ...(radio.tunnel && { tunnel: radio.tunnel }),
    ...(radio.limits.length > 0 && { limits: radio.limits }),
    ...(radio.gain !== null && { gain: radio.gain }),
    ...(country && { country }),
  };
}

/** A report holds for the far radio's highest power, which it may not be allowed on any channel that both can use. */
function onSharedChannel(report: PathReport, near: SiteRadio, far: SiteRadio): PathReport {
  // An earlier release reports what it heard.
  const channel = near.limits && !isEven(far) ? loudestChannel(near, far) : null;
  return channel === null || report.signal === null
    ? report
    : { ...report, signal: report.signal - cutOn(far, channel) };
}

function pathsOf(database: Database, site: Site, infos: RadioInfo[]): SitePath[] {
  const { nodes, radios } = site;
  const bySlot = new Map(radios.map((radio, index) => [keyOf(nodes[radio.node].id, radio.slot), index]));
  const byMac = new Map(infos.map(({ mac }, index) => [mac, index]));
  const pair = (a: number, b: number): number => a * radios.length + b;
  const reports = new Map<number, PathReport>();
  const live = new Set<number>();

  for (const { id } of nodes) {
    for (const report of database.measurementsOf(id)?.paths ?? []) {
      const { peer } = report;
      const a = bySlot.get(keyOf(id, report.slot));
      const b = typeof peer === 'string' ? byMac.get(peer) : bySlot.get(keyOf(peer.node, peer.slot));
      if (a === undefined || b === undefined) continue;
      const inBand = (radio: number): boolean =>
        radios[radio].wired || bandOf(radios[radio].channels[0]) === report.band;
      if (inBand(a) && inBand(b)) reports.set(pair(a, b), onSharedChannel(report, radios[a], radios[b]));
    }
    for (const link of database.get(id, 'links')?.links ?? []) {
      const a = bySlot.get(keyOf(id, link.slot));
      const b = bySlot.get(keyOf(link.node, link.peerSlot));
      if (a === undefined || b === undefined || linkState(database, id, link) === 'down') continue;
      live.add(pair(a, b));
      const report = reports.get(pair(a, b)) ?? { ...UNMEASURED, slot: link.slot, peer: '' };
      reports.set(pair(a, b), { ...report, failed: false, deliveryOut: report.deliveryOut || null });
    }
  }

  const paths: SitePath[] = [];
  const broken = new Set<number>();
  const faded = new Set<number>();
  const working = new Set<number>();
  const roofs = ({ a, b }: SitePath): number => pair(radios[a].node, radios[b].node);
  for (const [key, near] of reports) {
    const from = Math.floor(key / radios.length);
    const to = key % radios.length;
    const far = reports.get(pair(to, from));
    if ((far && from > to) || radios[from].node === radios[to].node) continue;
    const path = { a: Math.min(from, to), b: Math.max(from, to), ...judgePath(near, far, radios[from].wired) };
    const shareChannel = radios[from].wired || radios[from].channels.some((one) => radios[to].channels.includes(one));
    if (infos[from].mode !== infos[to].mode || !shareChannel) Object.assign(path, { grade: 'noise', rate: 0 });
    else if (live.has(key) && path.grade === 'noise') Object.assign(path, { grade: 'poor', rate: LOWEST_RATE });
    if (live.has(key)) working.add(roofs(path));
    else if (!radios[from].wired) {
      for (const end of [near, far]) if (end?.failed) (isFaint(end.signal) ? faded : broken).add(roofs(path));
    }
    paths.push(path);
  }
  // Whatever blocks one path between two roofs is likely to block the others, and trying each in turn takes long.
  // A faint path fails for less, and so speaks only for other faint ones.
  for (const path of paths) {
    const suspect = broken.has(roofs(path)) || (faded.has(roofs(path)) && isFaint(path.signal));
    if (suspect && !working.has(roofs(path))) Object.assign(path, { grade: 'noise', rate: 0 });
  }
  return paths.sort((x, y) => x.a - y.a || x.b - y.b);
}
