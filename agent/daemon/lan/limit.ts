import type { LimitKind } from '../queues/limiter.js';
import { bitsOf, bytesIn, tc, tcAnyway } from '../queues/tc.js';

/** Traffic for the node itself, such as DNS, shares the limit, so the queue is kept short. */
const QUEUE_MS = 50;
/** The bucket must hold what arrives between two ticks of a 100 Hz kernel, and a few full frames. */
const BURST_MS = 10;
const SMALLEST_BURST = 5000;

/** One token bucket for the whole house. */
export const LAN_LIMIT: LimitKind = {
  whose: "the LAN's",
  detour: 'rooftop-up',
  id: 0x700f,
  async shape(dev, handle, mbits) {
    const bucket = `rate ${bitsOf(mbits)} burst ${bytesIn(BURST_MS, mbits, SMALLEST_BURST)} latency ${QUEUE_MS}ms`;
    await tc(`qdisc replace dev ${dev} root handle ${handle} tbf ${bucket}`);
    // It keeps a call clear of a download, but not every kernel has it.
    await tcAnyway(`qdisc replace dev ${dev} parent ${handle}1 fq_codel`);
  },
};
