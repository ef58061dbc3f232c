import type { Interface, NetworkEvent } from '../../../netlink-binding/index.js';
import { describeLimit } from '../../settings/limits.js';
import type { Limit } from '../../settings/types.js';
import type { Host } from '../host.js';
import { Keeper } from '../queues/keeper.js';
import { addDetour, addHooks, bitsOf, bytesIn, listQueues, tc, tcAnyway } from '../queues/tc.js';
import { plainName } from '../run-tool.js';

/** Only outgoing traffic can be queued, so what the house sends takes a detour out of this interface. */
const DETOUR = 'rooftop-up';
/** These mark the queues and the filter as ours. */
const HANDLE = '700f:';
const PREFERENCE = 28687;
/** Traffic for the node itself, such as DNS, shares the limit, so the queue is kept short. */
const QUEUE_MS = 50;
/** The bucket must hold what arrives between two ticks of a 100 Hz kernel, and a few full frames. */
const BURST_MS = 10;
const SMALLEST_BURST = 5000;

type PortLimit = Limit & Pick<Interface, 'name' | 'index'>;

/** Limits the LAN in each direction with token buckets. The limit stays when it closes. */
export class LanLimit {
  private readonly keeper: Keeper<PortLimit>;

  constructor(private readonly host: Host) {
    this.keeper = new Keeper(host, {
      subject: "the LAN's limit",
      trouble: (why) => `cannot limit the LAN's bandwidth: ${why}`,
      file: 'lan-limit.json',
      install: (limit) => this.install(limit),
      traces: ({ name, down, up }) => ({
        interfaces: [DETOUR, name],
        parts: (down === null ? 0 : 1) + (up === null ? 0 : 2),
        shows: [
          `qdisc show dev ${DETOUR}`,
          ...(down === null ? [] : [`qdisc show dev ${name} root`]),
          ...(up === null ? [] : [`filter show dev ${name} ingress pref ${PREFERENCE}`]),
        ],
      }),
    });
  }

  set(port: Interface | null, { down, up }: Limit): void {
    void this.keeper.set(port && (down ?? up) !== null ? { name: port.name, index: port.index, down, up } : null);
  }

  notice(event: NetworkEvent): void {
    this.keeper.notice(event);
  }

  close(): Promise<void> {
    return this.keeper.close();
  }

  private async install(limit: PortLimit | null): Promise<void> {
    const { kernel, log } = this.host;
    // The detour is made first and removed last, so without it there is nothing of ours to remove.
    if (!limit && !(await kernel.interface(DETOUR))) return;
    await removeQueues();
    if (!limit) {
      await kernel.deleteInterface(DETOUR);
      return log('info', "the LAN's bandwidth is no longer limited");
    }
    const { down, up } = limit;
    const name = plainName(limit.name);
    const queues = await listQueues();
    await addDetour(kernel, DETOUR);
    if (down !== null) {
      // The kernel's own queues have no handle.
      const theirs = queues.find(({ dev, handle }) => dev === name && !['0:', 'ffff:'].includes(handle));
      if (theirs) log('warn', `${name}: the LAN's limit replaces the ${theirs.kind} queue that was set up there`);
      await shape(name, down);
    }
    if (up !== null) {
      await shape(DETOUR, up);
      // If someone else's ingress queue is there already, the filter goes into that.
      await addHooks(name, queues);
      await tc(
        `filter add dev ${name} ingress pref ${PREFERENCE} protocol ip u32 match u32 0 0 action mirred egress redirect dev ${DETOUR}`,
      );
    }
    log('info', `${name}: limited to ${describeLimit(limit)}${down === up ? ' each way' : ''}`);
  }
}

async function shape(name: string, mbits: number): Promise<void> {
  const bucket = `rate ${bitsOf(mbits)} burst ${bytesIn(BURST_MS, mbits, SMALLEST_BURST)} latency ${QUEUE_MS}ms`;
  await tc(`qdisc replace dev ${name} root handle ${HANDLE} tbf ${bucket}`);
  // It keeps a call clear of a download, but not every kernel has it.
  await tcAnyway(`qdisc replace dev ${name} parent ${HANDLE}1 fq_codel`);
}

/** Looks on every interface, since the LAN may have moved to another port. */
async function removeQueues(): Promise<void> {
  const commands = (await listQueues()).flatMap(({ dev, handle }) => {
    if (handle === 'ffff:') return `filter del dev ${dev} ingress pref ${PREFERENCE}`;
    return handle === HANDLE ? `qdisc del dev ${dev} root` : [];
  });
  await tcAnyway(...commands);
}
