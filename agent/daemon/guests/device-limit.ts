import type { LimitKind } from '../queues/limiter.js';
import { bitsOf, bytesIn, flowQueue, FRAME_BYTES, tc } from '../queues/tc.js';

/** The last byte of every address that a guest can have. */
const HOSTS = Array.from({ length: 253 }, (_, index) => (index + 2).toString(16));
/** Where that address stands in the IP header. */
const ADDRESS_AT = { down: 16, up: 12 };
const QUEUE_MS = 100;
const BURST_MS = 10;
const FLOWS = 16;

/** Each address has a class of its own, so nothing has to be done when a guest comes. */
export const DEVICE_LIMIT: LimitKind = {
  whose: "each guest's",
  detour: 'rooftop-guests',
  id: 0x700d,
  async shape(dev, handle, mbits, way) {
    const burst = bytesIn(BURST_MS, mbits, 2 * FRAME_BYTES);
    const bucket = `htb rate ${bitsOf(mbits)} burst ${burst} cburst ${burst} quantum ${FRAME_BYTES}`;
    const packets = Math.ceil(bytesIn(QUEUE_MS, mbits, 10 * FRAME_BYTES) / FRAME_BYTES);
    const filter = `filter add dev ${dev} parent ${handle} pref 1 protocol ip`;
    await tc(
      `qdisc replace dev ${dev} root handle ${handle} htb`,
      `${filter} handle 2: u32 divisor 256`,
      `${filter} u32 match u32 0 0 hashkey mask 0xff at ${ADDRESS_AT[way]} link 2:`,
      ...HOSTS.flatMap((host) => [
        `class add dev ${dev} parent ${handle} classid ${handle}${host} ${bucket}`,
        `qdisc add dev ${dev} parent ${handle}${host} pfifo limit ${packets}`,
        `${filter} u32 ht 2:${host}: match u32 0 0 classid ${handle}${host}`,
      ]),
    );
    // A kernel without these stops at the first.
    const better = HOSTS.map((host) => `qdisc replace dev ${dev} parent ${handle}${host} ${flowQueue(mbits, FLOWS)}`);
    await tc(...better).catch(() => {});
  },
};
