import { outrankingDefault } from '../dead-default.js';
import type { Router, RoutingDetail, RoutingHost } from '../module.js';
import { renderOspfdConf } from '../ospf-config.js';
import { DEFAULT_ROUTE } from '../shortest-paths.js';
import type { RoutingInput } from '../types.js';
import { commandsFor } from './difference.js';
import { PeerFilter } from './peer-filter.js';
import { Records } from './records.js';
import { keyLine, ospfSections, parseSections, ROUTER, type Dialect, type Habits, type Sections } from './sections.js';
import { Vty } from './vty.js';
import { Watch } from './watch.js';

/** Reloading FRR drops our settings without a restart, so one check in this many reads them back. */
const CHECKS_PER_AUDIT = 4;

/** The service starts both at once. */
const STARTED_TOGETHER_NS = 2e9;

const HOW_TO_START = {
  frr: 'set ospfd=yes in /etc/frr/daemons and restart FRR',
  quagga: 'start zebra and ospfd',
};

export class OspfRouter implements Router {
  private readonly vty: Vty;
  private readonly filter: PeerFilter;
  private readonly records: Records;
  private readonly watch: Watch;
  private input: RoutingInput | null = null;
  /** The ospfd that last had the whole config, and how it listed that config. */
  private settled: { stamp: string; wanted: string; listing: string } | null = null;
  private checks = 0;

  constructor(
    private readonly host: RoutingHost,
    private readonly dialect: Dialect,
    paths: { socket: string; configFile: string },
  ) {
    this.vty = new Vty(host, paths.socket);
    this.filter = new PeerFilter(host);
    this.records = new Records(host, paths.configFile);
    this.watch = new Watch(host, this.vty, dialect, () => this.copyRoutes());
  }

  async apply(input: RoutingInput): Promise<void> {
    this.input = input;
    // First, so that a slow disk does not delay a failover.
    await this.watch.follow(input.interfaces);
    await this.filter.apply(input.interfaces);
    try {
      await this.configure(input);
    } finally {
      await this.records.writeConfig(renderOspfdConf(input, this.dialect));
    }
    await this.copyRoutes();
  }

  async check(): Promise<void> {
    if (!this.input) return;
    const audit = ++this.checks % CHECKS_PER_AUDIT === 0;
    if (audit || (await this.host.stamp(this.vty.socket)) !== this.settled?.stamp) await this.configure(this.input);
    await this.watch.look();
    await this.copyRoutes();
    if (audit) await this.records.catchUp();
    if (audit && (await this.hasBlockedNeighbour(this.input))) {
      this.filter.doubt();
      await this.filter.apply(this.input.interfaces);
    }
  }

  async details(): Promise<RoutingDetail[]> {
    const rows = await this.vty.neighbours();
    return rows.map(({ neighbour, address, interface: name, state }) => ({
      neighbour,
      address,
      interface: name,
      state,
    }));
  }

  close(): void {
    this.watch.close();
  }

  private async configure(input: RoutingInput): Promise<void> {
    const { stamp, listing } = await this.reachOspfd();
    const running = parseSections(listing);
    const owned = await this.records.ownedSettings();
    const inUse = input.secrets.find((secret) => listing.includes(keyLine(secret)));
    const keyed = { ...input, agreedSecret: input.agreedSecret ?? inUse };
    const wanted = ospfSections(keyed, this.dialect, this.habitsIn(running, owned, input));
    const settled = { stamp, wanted: JSON.stringify([...wanted]), listing };
    // ospfd leaves a setting out of its listing where it is the default, so it can seem to be missing for ever.
    if (JSON.stringify(settled) === JSON.stringify(this.settled)) return;

    this.settled = null;
    const commands = commandsFor(running, owned, wanted);
    if (commands.length > 0) {
      await this.records.setOwned(owned, wanted);
      await this.vty.configure(commands);
      if (this.dialect === 'frr' && changesRouterId(running, wanted)) await this.vty.send(['clear ip ospf process']);
      settled.listing = await this.vty.runningConfig();
      this.host.log('info', running.has(ROUTER) ? 'updated the config of ospfd' : 'gave ospfd its config');
    }
    await this.records.setOwned(wanted);
    this.settled = settled;
  }

  /**
   * Installs what zebra will not. It always prefers the kernel's default route, even a dead one. And a zebra that has
   * restarted is told only of routes that change, after up to a minute. Usually that is nothing, and this clears what
   * another module left.
   */
  private async copyRoutes(): Promise<void> {
    const { input } = this;
    if (!input) return;
    const all = await this.hasZebraRestarted();
    const learnt = all || input.deadDefault ? await this.vty.routes().catch((error: Error) => this.explain(error)) : [];
    const routes = learnt.filter(({ prefix }) => (prefix === DEFAULT_ROUTE ? !input.offersDefault : all));
    if (input === this.input)
      await this.host.setRoutes(input.deadDefault ? outrankingDefault(routes) : routes, input.routerId);
  }

  /** A stamp ends in the time at which the file was made. */
  private async hasZebraRestarted(): Promise<boolean> {
    const { socket } = this.vty;
    const stamps = [await this.host.stamp(socket), await this.host.stamp(socket.replace(/ospfd\.vty$/, 'zebra.vty'))];
    const [ospfd, zebra] = stamps.map((stamp) => Number(stamp?.split(':')[1]));
    return zebra - ospfd > STARTED_TOGETHER_NS;
  }

  private async reachOspfd(): Promise<{ stamp: string; listing: string }> {
    try {
      const stamp = await this.host.stamp(this.vty.socket);
      if (stamp === null) throw new Error('there is no such socket');
      return { stamp, listing: await this.vty.runningConfig() };
    } catch (error) {
      return this.explain(error as Error);
    }
  }

  private explain({ message }: Error): never {
    this.settled = null;
    const cure = `${HOW_TO_START[this.dialect]}, or set routing = native on every node`;
    throw new Error(`ospfd does not answer at ${this.vty.socket} (${message}): ${cure}`);
  }

  private habitsIn(running: Sections, owned: Sections, { routerId }: RoutingInput): Habits {
    const ours = [undefined, `ospf router-id ${routerId}`, ...(owned.get(ROUTER) ?? [])];
    return {
      ownRouterId: !ours.includes(routerIdLine(running)),
      passiveByDefault: running.get(ROUTER)?.includes('passive-interface default'),
      areaOnInterfaces:
        this.dialect === 'frr' && [...running.values()].flat().some((line) => /^ip ospf area /.test(line)),
    };
  }

  private async hasBlockedNeighbour({ interfaces }: RoutingInput): Promise<boolean> {
    const cells = interfaces.filter(({ multipoint }) => multipoint);
    if (cells.length === 0) return false;
    return (await this.vty.neighbours()).some((neighbour) =>
      cells.some(({ name, peers }) => name === neighbour.interface && !peers.includes(neighbour.address)),
    );
  }
}

function routerIdLine(sections: Sections): string | undefined {
  return sections.get(ROUTER)?.find((line) => line.startsWith('ospf router-id '));
}

/** FRR goes on using its old router ID for as long as it has a neighbour, and another node may now hold that one. */
function changesRouterId(running: Sections, wanted: Sections): boolean {
  const [before, after] = [running, wanted].map(routerIdLine);
  return before !== undefined && after !== undefined && before !== after;
}
