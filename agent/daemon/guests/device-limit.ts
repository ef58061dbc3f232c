import { GUEST_BRIDGE } from '../../config/wifi.js';
import { describeLimit } from '../../settings/limits.js';
import type { Limit } from '../../settings/types.js';
import type { Host } from '../host.js';
import type { QueueKind } from '../queues/keeper.js';
import { addDetour, addHooks, bitsOf, bytesIn, flowQueue, FRAME_BYTES, listQueues, tc, tcAnyway } from '../queues/tc.js';

/** Only outgoing traffic can be queued, so what guests send takes a detour out of this interface. */
const DETOUR = 'rooftop-guests';
const PREFERENCE = 28685;
/** The last byte of every address that a guest can have. */
const HOSTS = Array.from({ length: 253 }, (_, index) => (index + 2).toString(16));
/** Where that address stands in the IP header. */
const ADDRESS_AT = { down: 16, up: 12 };
const QUEUE_MS = 100;
const BURST_MS = 10;

/** `index` is the bridge's, since its queues go with it. */
export type DeviceLimit = Limit & { index: number };

/** Gives each address a class of its own, so nothing has to be done when a guest comes. */
export function deviceQueues(dev: string, way: keyof Limit, mbits: number): string[] {
  const burst = bytesIn(BURST_MS, mbits, 2 * FRAME_BYTES);
  const packets = Math.ceil(bytesIn(QUEUE_MS, mbits, 10 * FRAME_BYTES) / FRAME_BYTES);
  const filter = `filter add dev ${dev} parent 1: pref 1 protocol ip`;
  return [
    `qdisc add dev ${dev} root handle 1: htb`,
    `${filter} handle 2: u32 divisor 256`,
    `${filter} u32 match u32 0 0 hashkey mask 0xff at ${ADDRESS_AT[way]} link 2:`,
    ...HOSTS.flatMap((host) => [
      `class add dev ${dev} parent 1: classid 1:${host} htb rate ${bitsOf(mbits)} burst ${burst} cburst ${burst} quantum ${FRAME_BYTES}`,
      `qdisc add dev ${dev} parent 1:${host} pfifo limit ${packets}`,
      `${filter} u32 ht 2:${host}: match u32 0 0 classid 1:${host}`,
    ]),
  ];
}

async function shape(dev: string, way: keyof Limit, mbits: number): Promise<void> {
  await tc(...deviceQueues(dev, way, mbits));
  await tc(...HOSTS.map((host) => `qdisc replace dev ${dev} parent 1:${host} ${flowQueue(mbits, 16)}`)).catch(() => {});
}

async function install({ kernel, log }: Host, limit: DeviceLimit | null): Promise<void> {
  // The detour is made first and removed last, so without it there is nothing of ours to remove.
  if (!limit && !(await kernel.interface(DETOUR))) return;
  await tcAnyway(
    `filter del dev ${GUEST_BRIDGE} ingress pref ${PREFERENCE}`,
    ...[GUEST_BRIDGE, DETOUR].map((dev) => `qdisc del dev ${dev} root`),
  );
  if (!limit) return kernel.deleteInterface(DETOUR);
  await addDetour(kernel, DETOUR);
  if (limit.down !== null) await shape(GUEST_BRIDGE, 'down', limit.down);
  if (limit.up !== null) {
    await shape(DETOUR, 'up', limit.up);
    await addHooks(GUEST_BRIDGE, await listQueues());
    await tc(
      `filter add dev ${GUEST_BRIDGE} ingress pref ${PREFERENCE} protocol ip u32 match u32 0 0 action mirred egress redirect dev ${DETOUR}`,
    );
  }
  log('info', `each guest is limited to ${describeLimit(limit)}${limit.down === limit.up ? ' each way' : ''}`);
}

/** Limits each device on the guests' bridge, in each direction. */
export function deviceLimit(host: Host): QueueKind<DeviceLimit> {
  return {
    subject: "the guests' limit",
    trouble: (why) => `cannot limit the guests' bandwidth: ${why}`,
    file: 'guest-limit.json',
    install: (limit) => install(host, limit),
    traces: ({ down, up }) => ({
      interfaces: [DETOUR, GUEST_BRIDGE],
      parts: (down === null ? 0 : 1) + (up === null ? 0 : 2),
      shows: [
        ...[DETOUR, GUEST_BRIDGE].map((dev) => `qdisc show dev ${dev} root`),
        ...(up === null ? [] : [`filter show dev ${GUEST_BRIDGE} ingress pref ${PREFERENCE}`]),
      ],
    }),
  };
}
