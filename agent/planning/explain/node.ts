import { pathKey } from '../../../modules/graph/paths.js';
import { busyShare } from '../../../modules/channels/busy.js';
import { linkGoodput } from '../../../modules/goodput/link-speed.js';
import { radioName, sameUplink } from '../../../modules/graph/tree.js';
import { limitOn, lossBetween, powerOn } from '../../../modules/limits.js';
import type { Site, SitePath } from '../../../modules/site.js';
import type { Uplink } from '../../../modules/types.js';
import { InputError } from '../../../text/input-error.js';
import { quoted } from '../../../text/place.js';
import { nearest } from '../../../text/suggest.js';
import { describeRule, describeSending } from '../../law/wording.js';
import { formatId } from '../../protocol/names.js';
import type { PlanRequest, RadioAssignment } from '../../topology/plan.js';
import { explainAccess } from './access.js';
import { groundOf, type Ground } from '../layout/ground.js';
import { WhatIf, type Effect } from './what-if.js';

/** Lists of names are cut short after this many. */
const MOST_NAMES = 6;
/** A change in capacity below this is no change. */
const NEGLIGIBLE = 0.0005;

/** Why a node has its uplink and channel, what else it hears, and why that lost. Throws InputError for a stranger. */
export function explainNode(request: PlanRequest, nameOrHexId: string): string[] {
  const node = findNode(request.site, nameOrHexId);
  return new Explanation(request, groundOf(request), node).lines();
}

function findNode({ nodes }: Site, wanted: string): number {
  const byId = nodes.findIndex(({ id }) => formatId(id) === wanted.toLowerCase());
  if (byId >= 0) return byId;
  const named = nodes.filter(({ name }) => name === wanted.normalize('NFC'));
  if (named.length === 1) return nodes.indexOf(named[0]);
  if (named.length > 1) {
    throw new InputError(
      `Several nodes are called ${quoted(wanted)}. Give an id: ${named.map(({ id }) => formatId(id)).join(', ')}.`,
    );
  }
  const close = nearest(
    wanted,
    nodes.map(({ name }) => name),
  );
  const cure = close ? `Did you mean ${close}?` : `There are ${listed(nodes.map(({ name }) => name).sort())}.`;
  throw new InputError(`No node in reach is called ${quoted(wanted)}. ${cure}`);
}

function listed(names: string[]): string {
  const rest = names.length - MOST_NAMES;
  return names.slice(0, MOST_NAMES).join(', ') + (rest > 0 ? ` and ${rest} more` : '');
}

const megabits = (rate: number): string => `${Number(rate.toPrecision(2))} Mbit/s`;
const counted = (count: number, noun: string): string => `${count} ${noun}${count === 1 ? '' : 's'}`;

class Explanation {
  private readonly site: Site;
  private readonly whatIf: WhatIf;
  private readonly name: string;
  private readonly routed: boolean;
  /** Whether some single change would gain capacity. */
  private gainInSight = false;

  constructor(
    private readonly request: PlanRequest,
    private readonly ground: Ground,
    private readonly node: number,
  ) {
    this.site = ground.site;
    this.whatIf = new WhatIf(ground);
    this.name = this.site.nodes[node].name;
    this.routed = this.whatIf.tree.depth[node] > 0;
  }

  lines(): string[] {
    const access = explainAccess(this.request, this.site.nodes[this.node].id);
    const sections = [this.summary(), this.radios(), this.channels(), access, this.others()];
    const notes = this.ground.problems.filter((problem) => problem.includes(this.name));
    if (this.gainInSight)
      notes.push(
        'A small gain does not justify a switch, which interrupts traffic; a large one is taken at the next review.',
      );
    if (this.ground.choices[this.node].length < this.ground.safeChoices[this.node].length)
      notes.push(
        'Its uplink is on a radar channel. A move costs a minute off the air, so it is weighed only every six hours.',
      );
    if (this.routed)
      notes.push('Speeds are estimates of real downloads. Shares and capacity hold when every node downloads at once.');
    return [...sections, notes]
      .filter((section) => section.length > 0)
      .flatMap((section, index) => (index > 0 ? ['', ...section] : section));
  }

  private summary(): string[] {
    const { site, node, name } = this;
    const { load, parent, depth } = this.whatIf.tree;
    if (this.request.site.nodes[node].gateway) {
      return [
        `${name} is a gateway, or stands in for one, so it needs no uplink. It serves ${counted(load[node] - 1, 'node')}.`,
        ...this.line(node),
      ];
    }
    if (!this.ground.running.nodes[node]) return [`${name} is not in a plan yet.`];
    if (!this.routed)
      return [`${name} has no planned way to a gateway that still works. The next plan will look for one.`];
    const uplink = this.ground.running.uplinks[node]!;
    const route = [name];
    let gateway = node;
    while (parent[gateway] >= 0) route.push(site.nodes[(gateway = parent[gateway])].name);
    const path = this.heard().find(({ way }) => sameUplink(way, uplink))!.path;
    const carried = load[node] > 1 ? ` It also carries ${counted(load[node] - 1, 'other node')}.` : '';
    return [
      `${name} sends over ${this.describe(uplink, path)}.`,
      `Route: ${route.join(' > ')} (${counted(depth[node], 'hop')}).`,
      `Its fair share is about ${megabits(this.whatIf.asItIs(node).rate)}.${carried}`,
      ...this.line(gateway),
      ...(this.ground.preferred.has(path) ? ['An operator prefers this link.'] : []),
      ...(path.grade === 'good' ? [] : ['The link is poor; it is kept only while no good one leads to a gateway.']),
    ];
  }

  private line(gateway: number): string[] {
    const { name, speed } = this.site.nodes[gateway];
    if (!speed) return [];
    const size = `The line of ${name} carries ${speed.down} Mbit/s down and ${speed.up} up`;
    if (gateway === this.node) return [`${size}.`];
    const limit = this.whatIf.asItIs(this.node).heldByLine ? 'It is the limit here' : 'The mesh is the limit here';
    return [`${size}, for ${counted(this.whatIf.tree.load[gateway] - 1, 'node')}. ${limit}.`];
  }

  private radios(): string[] {
    const { site, ground } = this;
    const rows = site.nodes[this.node].radios.flatMap((radio) => {
      const share = ground.running.radios[radio];
      if (!share) return `  ${site.radios[radio].name}: idle, and listening for newcomers`;
      const peers = [...ground.running.peers[radio].keys()].map(
        (peer) => `${radioName(site, peer)} (${this.roleOf(radio, peer)})`,
      );
      const wire = site.radios[radio].tunnel ? 'a tunnel' : 'wired';
      const medium = share.channel === null ? wire : `channel ${share.channel}`;
      const row = `  ${site.radios[radio].name}: ${share.cell}, ${medium}, with ${listed(peers) || 'nobody in reach'}`;
      return [row, ...this.settingsOf(radio, share).map((line) => `    ${line}`)];
    });
    return rows.length > 0 ? ['Radios:', ...rows] : [];
  }

  private settingsOf(radio: number, { channel, width = 20, power, rts, spares = [] }: RadioAssignment): string[] {
    const card = this.request.site.radios[radio];
    const limit = channel === null ? undefined : limitOn(card, channel);
    if (!limit) return [];
    const most = powerOn(card, channel!, width);
    const sends = describeSending(most === null ? null : Math.min(power ?? most, most), most, width, rts);
    return [
      `${sends}: ${describeRule(limit, card.gain ?? null, card.country ?? null)}`,
      ...(spares.length > 0 ? [`on radar, the cell moves to ${listed(spares.map(String))}, in that order`] : []),
    ];
  }

  private roleOf(from: number, to: number): string {
    const { uplinks } = this.ground.running;
    if (sameUplink(uplinks[this.node], { from, to })) return 'uplink';
    return sameUplink(uplinks[this.site.radios[to].node], { from: to, to: from }) ? 'downlink' : 'backup';
  }

  private channels(): string[] {
    const { site, node, whatIf } = this;
    const now = this.routed ? whatIf.asItIs(node) : null;
    if (!now || now.channel === null) return [];
    const { from, to } = this.ground.running.uplinks[node]!;
    const sharing = ({ rivals, channel }: Effect): string => {
      const busy = Math.round(100 * busyShare(site, [from, to], channel!));
      const names = listed(rivals.map((rival) => site.nodes[rival].name));
      const ours =
        rivals.length > 0
          ? `shares air with the uplink${rivals.length > 1 ? 's' : ''} of ${names}`
          : 'clear of our other links';
      return ours + (busy > 0 ? `; foreign networks take ${busy}%` : '');
    };
    const loss = lossBetween(this.request.site, from, to);
    const path = this.ground.paths.get(pathKey(site, from, to));
    const rows = this.request.site.radios[from].channels.map((channel) => {
      if (channel === now.channel) return `  ${channel}: in use; ${sharing(now)}`;
      if (!site.radios[from].channels.includes(channel))
        return `  ${channel}: ruled out by an operator's pin or channel list`;
      const weaker = loss(channel) > 0 ? `${loss(channel)} dB weaker under its limit; ` : '';
      if (path && this.ground.openings.loudOn(path)?.includes(channel) === false && weaker)
        return `  ${channel}: ${weaker}too little is left for this link`;
      const effect = whatIf.onChannel(node, channel);
      const narrower = effect && effect.width < now.width ? `only ${effect.width} MHz wide; ` : '';
      const outcome = effect
        ? `${this.verdict(effect)}; ${sharing(effect)}`
        : 'another radio in the cell may not use it, or has met radar there';
      return `  ${channel}: ${weaker}${narrower}${outcome}`;
    });
    return ["Channels for the uplink's cell:", ...rows];
  }

  private heard(): { way: Uplink; path: SitePath }[] {
    const own = (radio: number): boolean => this.site.radios[radio].node === this.node;
    return this.site.paths
      .filter(({ a, b }) => own(a) !== own(b))
      .map((path) => ({ path, way: own(path.a) ? { from: path.a, to: path.b } : { from: path.b, to: path.a } }))
      .sort((x, y) => y.path.rate - x.path.rate || (y.path.signal ?? 0) - (x.path.signal ?? 0));
  }

  private others(): string[] {
    const uplink = this.routed ? this.ground.running.uplinks[this.node] : null;
    const rows = this.heard()
      .filter(({ way }) => !sameUplink(way, uplink))
      .map(({ way, path }) => `  ${this.describe(way, path)}: ${this.whyNot(way, path)}`);
    return rows.length > 0 ? [uplink ? 'Also heard:' : 'Heard:', ...rows] : ['It hears no other radio.'];
  }

  private describe({ from, to }: Uplink, path: SitePath): string {
    const { signal, rate, delivery } = path;
    const { wired, tunnel } = this.site.radios[from];
    const { peers, settings } = this.ground.running;
    const width = (peers[from].has(to) && settings[from]?.width) || 20;
    const facts = [
      signal !== null && `${Math.round(signal)} dBm`,
      tunnel && `a tunnel, ${tunnel.roundTrip} ms`,
      !tunnel && rate > 0 && `about ${megabits(linkGoodput(path, wired ? 'wire' : width))} alone`,
      delivery !== null && delivery < 0.9 && `${Math.round(100 * (1 - delivery))}% loss`,
    ].filter(Boolean);
    return `${this.site.radios[from].name} to ${radioName(this.site, to)}${facts.length > 0 ? ` (${facts.join(', ')})` : ''}`;
  }

  private whyNot(way: Uplink, path: SitePath): string {
    const { site, node, ground, whatIf } = this;
    const other = site.radios[way.to].node;
    const linked = ground.running.peers[way.from].has(way.to);
    const role = linked ? this.roleOf(way.from, way.to) : null;
    if (role === 'downlink') return `the uplink of ${site.nodes[other].name}`;
    if (path.grade === 'noise') return 'too weak or unreliable for a link';
    if (!ground.paths.has(pathKey(site, path.a, path.b)))
      return 'blocked by an operator, or no channel is open to both radios';
    const prefix = role === 'backup' ? 'a backup; ' : '';
    if (site.nodes[node].gateway) return role ? 'a backup' : 'not needed';
    const isAmong = (choices: Uplink[][]): boolean => choices[node].some((choice) => sameUplink(choice, way));
    if (!isAmong(ground.allChoices)) {
      if (site.radios[way.from].tunnel) return `${prefix}a tunnel is only a last resort`;
      return prefix + (path.grade === 'poor' ? 'poor, so only a last resort' : 'an operator prefers another link');
    }
    if (whatIf.tree.depth[other] < 0) return `${prefix}${site.nodes[other].name} has no route itself`;
    if (!isAmong(ground.safeChoices)) {
      const why = site.nodes[other].unsteady
        ? `${site.nodes[other].name} keeps restarting`
        : 'that way has too little in hand for a fade';
      return `${prefix}${why}, and there is a safer one`;
    }
    if (!this.routed) return `${prefix}a candidate for the next plan`;
    for (let above = other; above >= 0; above = whatIf.tree.parent[above]) {
      if (above === node) return `${prefix}${site.nodes[other].name} sends through ${this.name}, so it would be a loop`;
    }
    const effect = whatIf.withUplink(node, way);
    if (!effect) return `${prefix}its cell's channel is closed to this radio, or to one that depends on it`;
    return `${prefix}as the uplink, ${this.verdict(effect)}`;
  }

  private verdict({ capacity, rate, heldByLine }: Effect): string {
    const own = `own share ${megabits(rate)}${heldByLine ? " (set by the gateway's line)" : ''}`;
    if (Math.abs(capacity - 1) < NEGLIGIBLE) return `no gain in capacity, ${own}`;
    this.gainInSight ||= capacity > 1;
    return `capacity ${capacity > 1 ? 'up' : 'down'} ${(100 * Math.abs(capacity - 1)).toFixed(1)}%, ${own}`;
  }
}
