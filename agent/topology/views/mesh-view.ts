import { cutOf, limitOn, powerOn } from '../../../modules/limits.js';
import { coveredBy } from '../../../modules/radio-model.js';
import { describeRule } from '../../law/wording.js';
import { formatId, parseId } from '../../protocol/names.js';
import { updateView } from '../../updates/status.js';
import { can, CAPABILITY } from '../capabilities.js';
import type { Database } from '../database.js';
import { internetIn } from './internet.js';
import { assignmentOf, linkState, uplinkChain, type LinkEnd, type Part } from '../part.js';
import { judgePath } from '../path-quality.js';
import { KIND, type InfoRecord, type PathReport, type RadioInfo, type RadioState } from '../records.js';
import { siteOf } from '../planner/site-view.js';
import type { LinkView, NodeView, RadioView, Snapshot } from '../snapshot.js';
import { meshWarnings } from './warnings.js';
import { waysOut } from './ways-out.js';
import { weakPointsOf } from './weak-points.js';

interface End {
  node: number;
  slot: number;
}

/** The nodes, links and warnings of a snapshot, from the records alone. */
export function meshView(
  database: Database,
  part: Part,
  { now, rendezvous, lostAt }: { now: number; rendezvous: string; lostAt: Map<number, number> },
): Pick<Snapshot, 'nodes' | 'links' | 'warnings'> {
  const described = [...database.origins()].flatMap((id) => {
    const info = database.get(id, 'info');
    return info ? [{ id, info }] : [];
  });
  // A node that came back under a new id is not also lost.
  const inUse = new Set(described.flatMap(({ id, info }) => (part.nodes.has(id) ? signature(info) : [])));
  const retired = new Set([...part.nodes].flatMap((id) => database.get(id, 'state')?.retired ?? []));
  const shown = described.filter(
    ({ id, info }) => part.nodes.has(id) || !(retired.has(id) || signature(info).some((key) => inUse.has(key))),
  );
  shown.sort((a, b) => byName(a.info, b.info) || a.id - b.id);
  const ids = new Set(shown.map(({ id }) => id));
  const ways = waysOut(database, part);
  const internetOf = internetIn(database, part, ways);
  const weak = weakPointsOf(siteOf(database, part), (id) => database.get(id, 'info')?.gateway === true);
  const nodes = shown.map(({ id, info }): NodeView => {
    const view = nodeView(database, part, id, info, now, rendezvous);
    const since = view.online ? undefined : lostAt.get(id);
    return {
      ...view,
      lostFor: since === undefined ? null : Math.round((now - since) / 1000),
      internet: internetOf(id),
      via: hopView(database, id, ways.get(id)?.next),
      dependsOn: weak.dependsOn.has(id) ? formatId(weak.dependsOn.get(id)!) : null,
    };
  });
  for (const node of nodes) if (node.uplink && !ids.has(parseId(node.uplink.node))) node.uplink = null;
  const links = linkViews(database, part, ids);
  return { nodes, links, warnings: meshWarnings(database, part, nodes, links, weak) };
}

/** With n2 before n10. `localeCompare` would do it, at the price of 2 MB of tables in the daemon. */
function byName(a: { name: string }, b: { name: string }): number {
  const [x, y] = [a, b].map(({ name }) => name.toLowerCase().replace(/\d+/g, (digits) => digits.padStart(10, '0')));
  return x < y ? -1 : x > y ? 1 : 0;
}

function signature({ name, radios }: InfoRecord): string[] {
  return radios.map(({ mac }) => `${mac} ${name}`);
}

function settingsView(card: RadioInfo, tuning: RadioState, country: string | null): Partial<RadioView> {
  const { channel, width, power, rts, checking } = tuning;
  const limit = limitOn(card, channel);
  const rule = limit && { power: powerOn(card, channel, width), eirp: limit.eirp, radar: limit.radar };
  return {
    width,
    ...(width > 20 && { covers: coveredBy(channel, width) }),
    power,
    rts,
    checking,
    highestPower: power === null ? null : power + cutOf(card, channel, power),
    gain: card.gain,
    limit: rule ? { ...rule, rule: describeRule(limit, card.gain, country) } : null,
  };
}

function hopView(database: Database, id: number, hop: LinkEnd | null | undefined): NodeView['uplink'] {
  const [near, far] = hop ? [database.cardOf(id, hop.slot), database.cardOf(hop.node, hop.peerSlot)] : [];
  return hop && near && far ? { radio: near.name, node: formatId(hop.node), toRadio: far.name } : null;
}

function nodeView(db: Database, part: Part, id: number, info: InfoRecord, now: number, rendezvous: string): NodeView {
  const state = db.get(id, 'state');
  const assignment = state?.assignment;
  const update = db.get(id, 'update');
  const access = db.get(id, 'access')?.radios.map(({ name, channel, channels }) => ({ name, channel, channels })) ?? [];
  const online = part.nodes.has(id);
  const chain = uplinkChain(db, id);
  const arrives = chain.every((hop) => part.nodes.has(hop)) && db.get(chain[chain.length - 1], 'info')?.gateway;
  const age = now - (db.entry(id, KIND.info)?.madeAt ?? now);

  const radioView = (card: RadioInfo): RadioView => {
    const { slot, name, mac, mode, channels, tunnel } = card;
    const assigned = assignment?.radios.find((radio) => radio.slot === slot);
    const tuning = db.tuningOf(id, slot);
    const at = tuning ?? assigned;
    const planned = assigned !== undefined && at?.cell === assigned.cell && at.channel === assigned.channel;
    const busy = db.measurementsOf(id)?.busy.filter((entry) => entry.slot === slot) ?? [];
    return {
      name,
      mac,
      mode,
      channels,
      state: planned ? 'planned' : !at || at.cell === rendezvous ? 'idle' : 'guest',
      cell: at?.cell ?? null,
      channel: at?.channel ?? null,
      address: assigned?.address ?? null,
      cost: assigned?.cost ?? null,
      busy: busy.map(({ channel, share }) => ({ channel, share })),
      ...(tunnel && { tunnel }),
      ...(tuning && card.limits.length > 0 && settingsView(card, tuning, info.country)),
    };
  };
  const { name, gateway, role, description, location, software, modules } = info;
  return {
    id: formatId(id),
    name,
    online,
    gateway,
    upstream: online && (state?.upstream === true || state?.standby === true) && !state.dark,
    role,
    description,
    location,
    software,
    modules,
    uptime: online ? Math.round(info.uptime + age / 1000) : null,
    address: assignment ? `${assignment.routerId}/32` : null,
    lan: assignment?.lan ?? null,
    uplink: hopView(db, id, assignment?.uplink),
    hops: arrives ? chain.length - 1 : null,
    settingsSerial: state?.settingsSerial ?? 0,
    radios: info.radios.map(radioView).sort(byName),
    house: can(db, id, CAPABILITY.internet) ? info.house : null,
    line: gateway ? { speed: info.speed, backup: info.backup } : null,
    update: update ? updateView(update.status) : null,
    ...(access.length > 0 && { access }),
  };
}

function linkViews(database: Database, part: Part, shown: Set<number>): LinkView[] {
  const views = new Map<string, LinkView>();
  const add = (a: End, b: End, role: LinkView['role']): void => {
    const key = [`${a.node} ${a.slot}`, `${b.node} ${b.slot}`].sort().join();
    const view = !views.has(key) && shown.has(b.node) && linkView(database, part, a, b, role);
    if (view && (role !== 'contact' || view.state !== 'down')) views.set(key, view);
  };
  for (const node of shown) {
    const uplink = assignmentOf(database, node)?.uplink;
    if (uplink) add({ node, slot: uplink.slot }, { node: uplink.node, slot: uplink.peerSlot }, 'uplink');
  }
  for (const node of shown) {
    for (const { slot, peers } of assignmentOf(database, node)?.radios ?? []) {
      // The old backups of a lost node are of no interest once the others have planned without it.
      for (const peer of part.nodes.has(node) ? peers : []) add({ node, slot }, peer, 'backup');
    }
  }
  for (const node of part.nodes) {
    for (const { slot, node: far, peerSlot } of database.get(node, 'links')?.links ?? []) {
      add({ node, slot }, { node: far, slot: peerSlot }, 'contact');
    }
  }
  return [...views.values()];
}

function linkView(database: Database, part: Part, a: End, b: End, role: LinkView['role']): LinkView | null {
  const [near, far] = [database.cardOf(a.node, a.slot), database.cardOf(b.node, b.slot)];
  if (!near || !far) return null;
  const report = (from: End, to: End, mac: string): PathReport | undefined =>
    database
      .measurementsOf(from.node)
      ?.paths.find(
        ({ slot, peer }) =>
          slot === from.slot &&
          (typeof peer === 'string' ? peer === mac : peer.node === to.node && peer.slot === to.slot),
      );
  /** What is heard now, at the power that the sender has. An earlier release reports just that. */
  const heard = (from: End, own: RadioInfo, to: End, card: RadioInfo): PathReport | undefined => {
    const found = report(from, to, card.mac);
    const sender = database.tuningOf(to.node, to.slot);
    if (found?.signal == null || !sender || own.limits.length === 0) return found;
    return { ...found, signal: found.signal - cutOf(card, sender.channel, sender.power) };
  };
  const reports = [heard(a, near, b, far), heard(b, far, a, near)].filter((found) => found !== undefined);
  const quality = reports.length > 0 ? judgePath(reports[0], reports[1], near.mode === 'wired') : null;
  const state = database.get(a.node, 'state');
  const assigned = role === 'contact' ? undefined : state?.assignment?.radios.find(({ slot }) => slot === a.slot);
  const at = assigned ?? database.tuningOf(a.node, a.slot);
  const reachable = part.nodes.has(a.node) && part.nodes.has(b.node);
  return {
    a: { node: formatId(a.node), radio: near.name },
    b: { node: formatId(b.node), radio: far.name },
    cell: at?.cell ?? null,
    channel: at?.channel ?? null,
    ...(at?.channel && { width: at.width ?? 20 }),
    ...(near.tunnel && { tunnel: near.tunnel }),
    role,
    state: reachable ? linkState(database, a.node, { slot: a.slot, node: b.node, peerSlot: b.slot }) : 'down',
    multipoint: assigned?.multipoint ?? false,
    signal: quality?.signal == null ? null : Math.round(quality.signal),
    delivery: quality?.delivery == null ? null : Math.round(quality.delivery * 100) / 100,
    rate: near.tunnel ? null : (quality?.rate ?? null),
  };
}
