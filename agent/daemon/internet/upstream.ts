import { DEFAULT_ROUTE } from '../../../modules/routing/shortest-paths.js';
import type { Interface, NetworkEvent, Route } from '../../../netlink-binding/index.js';
import { isMeshPort } from '../../config/ports.js';
import type { Config } from '../../config/types.js';
import { Chore } from '../host/chore.js';
import type { Host } from '../host/host.js';
import { MESH_PROTOCOLS } from '../routing/route-table.js';
import { loosenReversePath } from '../host/sysctl.js';
import { Doubt, PROBE_MS } from './doubt.js';
import { askResolvers, keepQuestionsOn, pingThrough, type Line } from './line-probe.js';
import type { Counts, Upstreams } from './tally.js';

/** Between questions while all is well. A backup line is likely to be metered. */
const REST_MS = { usual: 30_000, backup: 300_000 };
/** A provider's "please pay" page answers too, so only this much in one reading excuses a `probe` that fails. */
const BUSY_BYTES = 8000;

/** `interfaces` are those with a default route out of the mesh, the preferred one first. */
export interface UpstreamState extends Upstreams {
  up: boolean;
  /** The Internet does not answer there. */
  dark: boolean;
}

/** This node's own ways out, the preferred one first. */
export function upstreamRoutes(routes: Route[], links: Interface[], config: Config): Route[] {
  const { upstream } = config.gateway;
  const may = ({ name, kind }: Interface): boolean =>
    upstream === null ? kind !== 'batadv' && !isMeshPort(config, name) : name === upstream;
  return routes
    .filter((route) => route.destination === DEFAULT_ROUTE && route.type === 'unicast')
    .filter((route) => !MESH_PROTOCOLS.includes(route.protocol))
    .filter((route) =>
      links.some((link) => link.name === route.interface && link.flags.up && link.carrier && may(link)),
    )
    .sort((a, b) => a.metric - b.metric);
}

/** Watches whether a gateway's own way to the Internet works. */
export class Upstream {
  line: Line | null = null;
  /** Whether another gateway serves in its place. */
  standsBack = false;
  private readonly chore: Chore;
  private readonly prober: Chore;
  private doubt: Doubt;
  private probing = false;
  private told: UpstreamState | null = null;
  /** The line that questions are kept on; undefined while an earlier run may have left one. */
  private detour: Line | null | undefined;

  constructor(
    private readonly host: Host,
    private readonly listener: (state: UpstreamState) => Promise<void>,
  ) {
    this.doubt = new Doubt(host.config.gateway.probe !== null);
    this.chore = new Chore('watching the upstream', host.troubles, () => this.look());
    this.prober = new Chore('the upstream probe', host.troubles, () => this.probe());
  }

  start(): Promise<void> {
    return this.chore.request();
  }

  notice(event: NetworkEvent): void {
    // Routes also go, without an event of their own, when their interface goes down or loses its address.
    if (event.type !== 'route' || event.route.destination === DEFAULT_ROUTE) void this.chore.request();
  }

  count(now: number, { lineAsked, lineAnswered }: Counts): void {
    const { probe, backup } = this.host.config.gateway;
    this.doubt.traffic(now, { asked: lineAsked.packets > 0, answered: lineAnswered.bytes > (probe ? BUSY_BYTES : 0) });
    if (this.doubt.silent !== this.told?.dark) void this.chore.request();
    const restMs = probe ? PROBE_MS : REST_MS[backup ? 'backup' : 'usual'];
    if (this.line && !this.probing && this.doubt.wantsProbe(now, restMs)) void this.prober.request();
  }

  async close(): Promise<void> {
    void this.prober.stop();
    await this.chore.stop();
  }

  private async look(): Promise<void> {
    const { kernel, config, troubles } = this.host;
    const { upstream, probe } = config.gateway;
    const routes = upstreamRoutes(await kernel.routes(), await kernel.interfaces(), config);
    const interfaces = [...new Set(routes.map((route) => route.interface!))];
    const held = (await kernel.addresses()).filter((each) => each.family === 4 && interfaces.includes(each.interface));
    // A port that is the LAN as well holds an address of the mesh.
    const own = held.filter((each) => config.interfaces.get(each.interface)?.type !== 'lan');
    const address = held.find((each) => each.interface === interfaces[0])?.cidr ?? null;
    const line = routes.length > 0 ? { name: interfaces[0], address, router: routes[0].gateway } : null;
    // A line that has gone, or another one, is not to blame for the last.
    if (line?.name !== this.line?.name) this.doubt = new Doubt(probe !== null);
    this.line = line;

    const state = { interfaces, subnets: own.map(({ cidr }) => cidr), up: line !== null, dark: this.doubt.silent };
    const silent = probe ? `${probe} does not answer pings` : "neither its resolvers nor the houses' servers answer";
    const why = !line
      ? `there is no default route on ${upstream ?? 'any interface'} with a carrier; check the cable and the router`
      : `${silent} through ${line.name}; check the router and its line`;
    troubles.set('the upstream', line && !state.dark ? null : `this gateway has no upstream: ${why}`);
    if (JSON.stringify(state) === JSON.stringify(this.told)) return;
    this.told = state;
    await this.listener(state);
  }

  /** After a failure `probing` stays set, and the chore's own retries take over. */
  private async probe(): Promise<void> {
    const { line, doubt } = this;
    const { probe } = this.host.config.gateway;
    this.probing = line !== null;
    if (!line) return;
    // While another gateway serves, this node's traffic goes there, so an answer comes by another path.
    if (this.standsBack) loosenReversePath(line.name);
    const detour = this.standsBack && !probe ? line : null;
    // Each look makes a new `line`, even an equal one: a link that was down meanwhile has lost the detour's route.
    if (detour !== this.detour) await keepQuestionsOn(detour);
    this.detour = detour;
    const sentAt = performance.now();
    const answered = await (probe ? pingThrough(line, probe) : askResolvers(line));
    doubt.probed(performance.now(), sentAt, answered);
    this.probing = false;
    if (doubt.silent !== this.told?.dark) await this.chore.request();
  }
}
