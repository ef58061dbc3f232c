// Picks out of a scenario and a report what carries users' packets, and what gets in their way.
import { DisjointSets } from '../../modules/graph/disjoint-sets.js';
import { blockOf, rateAt, USABLE_DBM, widthCost, WIDTHS, type Width } from '../../modules/radio-model.js';
import { InputError } from '../../text/input-error.js';
import { FULL_POWER, lawfulPower, radiosByName } from '../law/law.js';
import type { Report } from '../scoring/report.js';
import { nodeOf, withServingGateways, type Scenario, type ScenarioPath } from '../scenario/scenario.js';
import { frozenAt, pairKey } from '../air/weather.js';
import { gapBetween, type Tuning } from './spectrum.js';

/** Without `stranded`, every node is owed a route. Without `seconds`, the scenario is taken as it starts. */
export type PlayedReport = Pick<Report, 'nodes'> & Partial<Pick<Report, 'stranded' | 'seconds'>>;

export interface Sender extends Tuning {
  /** The dB by which it is below the power at which its paths hold. */
  cut: number;
}

export interface Radio extends Sender {
  name: string;
  rts: boolean;
}

export interface ForeignSender extends Sender {
  busy: number;
}

/** One direction of a path, as if both ends were tuned alike. */
export interface Signal {
  dBm: number;
  loss: number;
}

export interface Hop {
  node: string;
  parent: string;
  /** Null on a cable. The rates are Mbit/s at 20 MHz. */
  air: { own: Radio; parent: Radio; rateUp: number; rateDown: number } | null;
}

export interface Network {
  /** Only those that carry an uplink, since the others hardly send. */
  radios: Radio[];
  foreign: ForeignSender[];
  /** By sender, then by receiver. */
  signals: Map<Sender, Map<Sender, Signal>>;
  /** For each node that has a route and is no gateway, the hops from it to its gateway. */
  routes: Map<string, Hop[]>;
  /** The nodes that should have a route, and have none. */
  stranded: string[];
}

/** Between two radios of one node, whose channels touch or overlap. */
const SAME_BOX_DBM = -30;

type Uplinks = Map<string, { own: string; parent: string }>;

export function networkOf(scenario: Scenario, report: PlayedReport): Network {
  const seconds = report.seconds ?? 0;
  const now = frozenAt(scenario, seconds);
  const gateways = new Set(
    withServingGateways(now, report.nodes).flatMap(({ name, gateway }) => (gateway ? name : [])),
  );
  const uplinks = workingUplinks(report, gateways);
  const radios = tunedRadios(scenario, report, uplinks);

  const signals: Network['signals'] = new Map();
  const join = (a?: Sender, b?: Sender, there = SAME_BOX_DBM, back = there, loss = 0): void => {
    if (!a || !b) return;
    signals.set(a, (signals.get(a) ?? new Map()).set(b, { dBm: there - a.cut, loss }));
    signals.set(b, (signals.get(b) ?? new Map()).set(a, { dBm: back - b.cut, loss }));
  };
  for (const a of radios.values()) {
    for (const b of radios.values())
      if (a !== b && nodeOf(a.name) === nodeOf(b.name) && gapBetween(a, b) <= 0) join(a, b);
  }
  for (const { a, b, rssi, back, loss } of openPaths(scenario, seconds))
    join(radios.get(a), radios.get(b), rssi, back, loss);
  const foreign = now.foreign
    .filter(({ busy, heardBy }) => busy > 0 && Object.keys(heardBy).some((name) => radios.has(name)))
    .map(({ channel, busy, heardBy }) => {
      const sender: ForeignSender = { channel, width: 20, cut: 0, busy };
      for (const [name, dBm] of Object.entries(heardBy)) join(sender, radios.get(name), dBm);
      return sender;
    });

  const rate = (from: Radio, to: Radio): number => {
    const signal = signals.get(from)?.get(to);
    if (!signal || from.channel !== to.channel) refuse(`${from.name} and ${to.name} do not hear each other`);
    return rateAt(Math.max(USABLE_DBM, signal.dBm - widthCost(from.width)));
  };
  const routes: Network['routes'] = new Map();
  for (const [node, ends] of uplinks) {
    const [own, parent] = [radios.get(ends.own), radios.get(ends.parent)];
    if (!own !== !parent) refuse(`only one of ${ends.own} and ${ends.parent} is wired`);
    const air = own && parent ? { own, parent, rateUp: rate(own, parent), rateDown: rate(parent, own) } : null;
    const above = nodeOf(ends.parent);
    routes.set(node, [{ node, parent: above, air }, ...(routes.get(above) ?? [])]);
  }
  const owed = report.stranded ?? scenario.nodes.map(({ name }) => name);
  const stranded = owed.filter((name) => !gateways.has(name) && !routes.has(name));
  return { radios: [...radios.values()], foreign, signals, routes, stranded };
}

function refuse(why: string): never {
  throw new InputError(`The report cannot be played: ${why}. Give a report of the same scenario.`);
}

/** Those that lead to a gateway, each after its parent's. */
function workingUplinks({ nodes }: PlayedReport, gateways: Set<string>): Uplinks {
  const uplinks: Uplinks = new Map();
  const reached = new Set(gateways);
  for (const parent of reached) {
    for (const { name, uplink } of nodes) {
      if (!uplink || reached.has(name) || nodeOf(uplink.to) !== parent) continue;
      uplinks.set(name, { own: `${name}/${uplink.radio}`, parent: uplink.to });
      reached.add(name);
    }
  }
  return uplinks;
}

function tunedRadios(scenario: Scenario, { nodes }: PlayedReport, uplinks: Uplinks): Map<string, Radio> {
  const cards = radiosByName(scenario);
  const reported = new Map(nodes.flatMap((node) => node.radios.map((radio) => [`${node.name}/${radio.name}`, radio])));
  const names = [...new Set([...uplinks.values()].flatMap(({ own, parent }) => [parent, own]))];
  const cells = new DisjointSets(names.length);
  for (const { own, parent } of uplinks.values()) cells.join(names.indexOf(own), names.indexOf(parent));

  const radios = new Map<string, Radio>();
  names.forEach((name, index) => {
    const card = cards.get(name) ?? refuse(`the scenario has no radio ${name}`);
    if (card.band === 'wired') return;
    const { channel, power, rts = false } = reported.get(name) ?? {};
    if (!channel) refuse(`${name} carries an uplink but has no channel`);
    // Radios that disagree on the width fall back to what they all can do.
    const mates = names.filter((_, other) => cells.together(index, other));
    const width = Math.min(...mates.map((mate) => reported.get(mate)?.width ?? 20)) as Width;
    if (!WIDTHS.includes(width) || !blockOf(channel, width)) refuse(`channel ${channel} cannot be ${width} MHz wide`);
    const most = card.power ?? FULL_POWER;
    const cut = Math.max(0, most - (power ?? lawfulPower(scenario, card, channel) ?? most));
    radios.set(name, { name, channel, width, cut, rts });
  });
  return radios;
}

/** At their mean signals, whatever the weather, and without those that an event has cut. */
function openPaths({ paths, events }: Scenario, seconds: number): ScenarioPath[] {
  const cuts = new Set<string>();
  for (const event of events.filter(({ at }) => at <= seconds).sort((a, b) => a.at - b.at)) {
    if ('cut' in event) cuts.add(pairKey(event.cut));
    if ('mend' in event) cuts.delete(pairKey(event.mend));
  }
  return paths.filter(({ a, b }) => !cuts.has(pairKey([nodeOf(a), nodeOf(b)])));
}
