import { SHAPED } from '../../../modules/goodput/line.js';
import { parseCidr } from '../../../modules/ipv4.js';
import type { NetworkEvent } from '../../../netlink-binding/index.js';
import { messageOf } from '../../../text/input-error.js';
import { GUEST_BRIDGE } from '../../config/wifi.js';
import { Chore, tryEach } from '../host/chore.js';
import type { Host } from '../host/host.js';
import type { Upstreams } from '../internet/tally.js';
import type { Table } from '../host/tables.js';
import { housesOf, isPartOf } from './houses.js';
import { Keeper } from './keeper.js';
import { MOST_HOUSES, SCHEMES, type Scheme } from './schemes.js';
import { DETOURS, filtersOn, PREFERENCE, tagRules, type Line } from './steering.js';
import { addDetour, addHooks, listQueues, tc, tcAnyway } from './tc.js';

/** Routes come one by one, and each new house empties the queues. */
const GATHER_MS = 1000;
const WAYS = ['down', 'up'] as const;

/** Shares a gateway's line fairly between houses, if its speed is stated. The queues stay when it closes. */
export class Shares {
  private readonly keeper: Keeper<Line>;
  private readonly table: Table;
  private readonly chore: Chore;
  private timer: NodeJS.Timeout | undefined;
  private upstreams: Upstreams | null = null;
  private line: Line | null = null;
  private scheme = SCHEMES[0];
  /** What the queues were last made for, so that only a change is logged. */
  private told = '';
  /** The interfaces that have our filters. */
  private hooked: string[] = [];

  constructor(private readonly host: Host) {
    const subject = 'fair shares';
    const trouble = (why: string): string => `the line is not shared fairly between houses: ${why}`;
    this.table = host.tables.add({ family: 'ip', name: 'rooftop_shares', subject: 'tagging by house', trouble });
    this.chore = new Chore('finding the houses', host.troubles, () => this.look());
    this.keeper = new Keeper(host, {
      subject,
      trouble,
      install: (line) => (line ? this.install(line) : this.remove()),
      traces: (line) => ({
        interfaces: [...Object.values(DETOURS), ...portsOf(line)],
        parts: WAYS.length + this.hooked.length,
        shows: [
          ...WAYS.flatMap((way) => this.scheme.shows(DETOURS[way])),
          ...this.hooked.map((port) => `filter show dev ${port} egress pref ${PREFERENCE}`),
        ],
      }),
    });
    if (!host.config.node.gateway || !host.config.gateway.speed) void this.keeper.set(null);
  }

  /** The speed is that of the preferred upstream. One that has gone keeps its queues for its return. */
  async follow(upstreams: Upstreams): Promise<void> {
    if (!this.host.config.gateway.speed || upstreams.interfaces.length === 0) return;
    this.upstreams = upstreams;
    await this.chore.request();
  }

  notice(event: NetworkEvent): void {
    if (!this.upstreams) return;
    this.keeper.notice(event);
    const isNews =
      event.type === 'route'
        ? !event.removed && event.route.family === 4 && this.isInPool(event.route.destination)
        : event.type !== 'address';
    if (!isNews) return;
    this.timer ??= setTimeout(() => {
      this.timer = undefined;
      void this.chore.request();
    }, GATHER_MS).unref();
  }

  async close(): Promise<void> {
    clearTimeout(this.timer);
    await this.chore.stop();
    await this.keeper.close();
  }

  private isInPool(destination: string): boolean {
    return isPartOf(parseCidr(this.host.config.mesh.pool), destination);
  }

  private async look(): Promise<void> {
    const { config, kernel } = this.host;
    const { interfaces, subnets: outside } = this.upstreams!;
    const [{ pool }, known] = [config.mesh, this.line?.houses];
    const links = await kernel.interfaces();
    const link = links.find(({ name }) => name === interfaces[0]);
    if (!link) return;
    const found = housesOf(await kernel.routes(), pool, outside, known?.subnets);
    const ports = links
      .map(({ name }) => name)
      .filter((port) => [...found.ports, ...(known?.ports ?? []), GUEST_BRIDGE].includes(port));
    const { name, index, mtu } = link;
    this.line = { name, index, mtu, speed: config.gateway.speed!, pool, outside, houses: { ...found, ports } };
    await this.keeper.set(this.line);
  }

  private async install(line: Line): Promise<void> {
    const { kernel, log, troubles } = this.host;
    const queues = await listQueues();
    // Until its queues are whole, nothing is sent to a detour. So a failure leaves the line as it would be without us.
    await this.unhook();
    for (const way of WAYS) await addDetour(kernel, DETOURS[way]);
    this.scheme = await shape(line);
    await this.table.set(tagRules(line, this.scheme));
    const taken: string[] = [];
    await tryEach(portsOf(line), async (port) => {
      if (!(await kernel.interface(port))) return;
      if (!(await addHooks(port, queues))) return void taken.push(port);
      this.hooked.push(port);
      await tc(...filtersOn(port, line));
    });
    const clash = `what leaves by ${taken.join(', ')} is not shared fairly, since another program's ingress queue is there; turn that shaper off and reload, or remove speed from [gateway]`;
    troubles.set("another program's queues", taken.length > 0 ? clash : null);
    const news = `${line.name}: houses share ${line.speed.down} Mbit/s down and ${line.speed.up} up, by ${this.scheme.name}`;
    if (news !== this.told) log('info', (this.told = news));
  }

  private async remove(): Promise<void> {
    const { config, kernel, log } = this.host;
    const detours = (await kernel.interfaces()).filter(({ name }) => Object.values(DETOURS).includes(name));
    // If the detours were deleted by hand, filters that lead to them would drop everything. Without `tc` there are none.
    if (detours.length === 0) return config.node.gateway ? this.unhook().catch(() => {}) : undefined;
    await this.unhook();
    await this.table.set(null);
    for (const { name } of detours) await kernel.deleteInterface(name);
    log('info', 'the line is no longer shaped');
  }

  /** Looks on every interface, since an earlier run may have used others. */
  private async unhook(): Promise<void> {
    const hooks = (await listQueues()).filter(({ kind }) => kind === 'clsact');
    await tcAnyway(...hooks.map(({ dev }) => `filter del dev ${dev} egress pref ${PREFERENCE}`));
    this.hooked = [];
  }
}

const portsOf = ({ name, houses }: Line): string[] => [...new Set([name, ...houses.ports])];

/** Uses the first scheme that this kernel has all the parts for. */
async function shape({ speed, houses, mtu }: Line): Promise<Scheme> {
  const count = Math.min(houses.subnets.length, MOST_HOUSES);
  const directions = WAYS.map((way) => {
    return { dev: DETOURS[way], mbits: speed[way] * SHAPED[way], inbound: way === 'down', houses: count, mtu };
  });
  let why = '';
  for (const scheme of SCHEMES) {
    await tcAnyway(...directions.map(({ dev }) => `qdisc del dev ${dev} root`));
    try {
      await tc(...directions.flatMap((direction) => scheme.commands(direction)));
      return scheme;
    } catch (error) {
      why = messageOf(error);
    }
  }
  throw new Error(`the kernel needs sch_cake and cls_fw, or sch_tbf and sch_htb (${why})`);
}
