import { hostOf } from '../../../modules/ipv4.js';
import type { Interface, NetworkEvent } from '../../../netlink-binding/index.js';
import type { Input, NodeNetwork } from '../../protocol/io.js';
import type { LocalView } from '../../topology/snapshot.js';
import { Chore } from '../host/chore.js';
import type { Host } from '../host/host.js';
import { Blindness } from './blindness.js';
import { LineGuard, type Surroundings } from './line-guard.js';
import { Reach, type WayOut } from './reach.js';
import { Tally } from './tally.js';
import { Upstream, type UpstreamState } from './upstream.js';

/** Half the time between two urgent probes. */
const READ_MS = 2550;

export interface InternetListener extends Surroundings {
  input(input: Input): void;
  wayOut(): WayOut;
  /** The agent is told once this has resolved. */
  upstreamChanged(state: UpstreamState): Promise<void>;
}

/** Finds out whether users' packets get through: on a gateway's line, through this node, and from its house. */
export class Internet {
  private readonly tally: Tally;
  private readonly upstream: Upstream | null;
  private readonly guard: LineGuard;
  private readonly reach: Reach;
  private readonly blindness = new Blindness();
  private readonly chore: Chore;
  private timer: NodeJS.Timeout | undefined;
  private lan: string | null = null;
  private told = { answered: null as boolean | null, blind: false };

  constructor(
    private readonly host: Host,
    private readonly listener: InternetListener,
  ) {
    this.tally = new Tally(host);
    this.guard = new LineGuard(host, listener);
    this.reach = new Reach(() => listener.wayOut());
    this.chore = new Chore("the watch on users' packets", host.troubles, () => this.read());
    this.upstream = host.config.node.gateway
      ? new Upstream(host, async (state) => {
          await listener.upstreamChanged(state);
          void this.tally.follow(state);
          listener.input({ type: 'upstream', up: state.up, dark: state.dark, subnets: state.subnets });
        })
      : null;
  }

  async start(): Promise<void> {
    this.timer = setInterval(() => void this.chore.request(), READ_MS);
    this.host.tables.followOthers(() => this.blindness.forgive());
    await this.guard.start();
    if (this.upstream) await this.upstream.start();
    else void this.tally.follow({ interfaces: [], subnets: [] });
  }

  /** Call it once the addresses are set. */
  apply({ lan, offersDefault, dns }: NodeNetwork): void {
    this.guard.useResolvers(dns);
    this.lan = hostOf(lan.address);
    if (this.upstream) this.upstream.standsBack = !offersDefault;
  }

  notice(event: NetworkEvent): void {
    for (const part of [this.guard, this.upstream]) part?.notice(event);
  }

  describe(links: Interface[]): Pick<LocalView, 'line' | 'latency'> {
    const port = links.find(({ name }) => name === this.upstream?.line?.name);
    return { line: port ? { downloaded: port.received, uploaded: port.sent } : null, latency: this.reach.latency };
  }

  async close(): Promise<void> {
    clearInterval(this.timer);
    await Promise.all([this.chore.stop(), this.guard.close(), this.upstream?.close()]);
  }

  private async read(): Promise<void> {
    const { reach, blindness, listener, told } = this;
    this.guard.review();
    const counts = await this.tally.read();
    const now = performance.now();
    this.upstream?.count(now, counts);
    if (this.lan) reach.count(now, counts, this.lan);
    blindness.count(now, { taken: counts.taken.packets, passed: counts.passed.packets });
    const { answered } = reach;
    const { blind } = blindness;
    this.told = { answered, blind };
    if (answered !== told.answered) listener.input({ type: 'answered', answered });
    if (blind === told.blind) return;
    listener.input({ type: 'blind', blind });
    const cure = 'a firewall drops them, as Docker\'s does; "rooftop doctor" names the chain';
    this.host.troubles.set('forwarding', blind ? `this node forwards no packets, so others avoid it: ${cure}` : null);
  }
}
