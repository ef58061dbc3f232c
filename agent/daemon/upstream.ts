import type { Interface, NetworkEvent, Route } from '../../netlink-binding/index.js';
import { Chore } from './chore.js';
import type { Host } from './host.js';
import { MESH_PROTOCOLS } from './routing/route-table.js';
import { MissingToolError, runTool } from './run-tool.js';
import { loosenReversePath } from './sysctl.js';

const PROBE_MS = 5000;
const PROBE_WAIT_SECONDS = 3;
/** One lost ping must not move every house to another gateway, nor one answer move them back. */
const PROBES_TO_TURN = 3;

export interface UpstreamState {
  /** The interfaces with a default route out of the mesh, the preferred one first. */
  interfaces: string[];
  up: boolean;
}

export function upstreamInterfaces(routes: Route[], links: Interface[], may: (link: Interface) => boolean): string[] {
  const names = routes
    .filter((route) => route.destination === '0.0.0.0/0' && route.type === 'unicast')
    .filter((route) => !MESH_PROTOCOLS.includes(route.protocol))
    .sort((a, b) => a.metric - b.metric)
    .flatMap((route) => links.filter((link) => link.name === route.interface))
    .filter((link) => link.flags.up && link.carrier && may(link))
    .map((link) => link.name);
  return [...new Set(names)];
}

/** Watches whether a gateway's own way to the Internet works. */
export class Upstream {
  private readonly chore: Chore;
  private readonly prober: Chore;
  private timer: NodeJS.Timeout | undefined;
  private interfaces: string[] = [];
  /** The doubt goes to the upstream, so that a restart does not withdraw a working default route. */
  private answers = true;
  private contrary = 0;
  private told = '';

  constructor(
    private readonly host: Host,
    private readonly listener: (state: UpstreamState) => Promise<void>,
  ) {
    this.chore = new Chore('watching the upstream', host.troubles, () => this.look());
    this.prober = new Chore('the upstream probe', host.troubles, () => this.probe());
  }

  start(): Promise<void> {
    if (this.host.config.gateway.probe) this.timer = setInterval(() => void this.prober.request(), PROBE_MS);
    return this.chore.request();
  }

  notice(event: NetworkEvent): void {
    // Routes also go, without an event of their own, when their interface goes down or loses its address.
    if (event.type !== 'route' || event.route.destination === '0.0.0.0/0') void this.chore.request();
  }

  async close(): Promise<void> {
    clearInterval(this.timer);
    void this.prober.stop();
    await this.chore.stop();
  }

  private async look(): Promise<void> {
    const { kernel, config, troubles } = this.host;
    const { upstream, probe } = config.gateway;
    const may = ({ name, kind }: Interface): boolean =>
      upstream === null
        ? kind !== 'batadv' && !['radio', 'wired'].includes(config.interfaces.get(name)?.type ?? '')
        : name === upstream;
    const interfaces = upstreamInterfaces(await kernel.routes(), await kernel.interfaces(), may);
    const state = { interfaces, up: interfaces.length > 0 && this.answers };
    this.interfaces = interfaces;
    const why =
      interfaces.length === 0
        ? `there is no default route on ${upstream ?? 'any interface'} with a carrier; check the cable and the router`
        : `${probe} does not answer pings through ${interfaces[0]}; check the router and its line`;
    troubles.set('the upstream', state.up ? null : `this gateway has no upstream: ${why}`);
    if (JSON.stringify(state) === this.told) return;
    this.told = JSON.stringify(state);
    await this.listener(state);
  }

  private async probe(): Promise<void> {
    if (this.interfaces.length === 0) return;
    // While this node offers no default route, its traffic goes to another gateway, so an answer comes by another path.
    if (!this.answers || this.contrary > 0) loosenReversePath(this.interfaces[0]);
    const args = ['-n', '-q', '-c', '1', '-W', `${PROBE_WAIT_SECONDS}`, '-I', this.interfaces[0]];
    const answered = await runTool('ping', [...args, this.host.config.gateway.probe!]).then(
      () => true,
      (error: unknown) => (error instanceof MissingToolError ? Promise.reject(error) : false),
    );
    this.contrary = answered === this.answers ? 0 : this.contrary + 1;
    if (this.contrary < PROBES_TO_TURN) return;
    this.answers = answered;
    this.contrary = 0;
    await this.chore.request();
  }
}
