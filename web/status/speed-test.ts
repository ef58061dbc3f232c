// A node measures its own route. The request names no target, so nobody can aim a test anywhere else.
import type { IncomingMessage } from 'node:http';
import { isIPv4 } from 'node:net';
import type { NodeView, Snapshot } from '../../agent/topology/snapshot.js';
import { hostOf, overlapsAny } from '../../modules/ipv4.js';
import { Mesh } from '../model/mesh.js';
import { createAllowance } from './allowance.js';
import { jsonReply, refusal, type Reply } from './reply.js';
import { measure, unmeasured, type Measurement } from './speed-measure.js';
import { MOST_HOPS, SPEED_TEST_MS, type HopSpeed, type SpeedTest } from './speed-types.js';

const PER_SECOND = 1 / 60;
const BURST = 2;

export function createTestRoute(
  snapshot: () => Promise<Snapshot>,
  pool: string | undefined,
): (request: IncomingMessage) => Promise<Reply> {
  const allowed = createAllowance(PER_SECOND, BURST);
  let running = false;
  return async ({ socket }) => {
    const mesh = new Mesh(await snapshot());
    const self = mesh.node(mesh.snapshot.self);
    const route = self?.address ? mesh.routeOf(self).slice(1) : [];
    if (!self?.address || route.length === 0) {
      const why = self?.gateway ? 'It is a gateway, so its traffic crosses no link' : 'It has no route to a gateway';
      return refusal(409, `${why}. Test from another house.`);
    }
    if (running) return refusal(409, 'A speed test is running there. Wait for it to end.');
    if (!allowed()) return refusal(429, 'It has just run speed tests. Try again in a minute.', { 'Retry-After': '60' });

    const own = hostOf(self.address);
    // All nodes of a network are taken to serve on one port.
    const port = socket.localPort!;
    const measureHop = async ({ lan }: NodeView): Promise<Measurement> => {
      const address = hostOf(lan ?? '');
      return pool && isIPv4(address) && overlapsAny(address, [pool])
        ? measure(own, address, port)
        : unmeasured('it has no address in the pool');
    };
    socket.setTimeout(SPEED_TEST_MS);
    running = true;
    try {
      const hops: HopSpeed[] = [];
      for (const hop of route.toSpliced(MOST_HOPS - 1, route.length - MOST_HOPS)) {
        if (!socket.destroyed) hops.push({ node: hop.id, name: hop.name, ...(await measureHop(hop)) });
      }
      return jsonReply({ version: 1, node: self.id, hops } satisfies SpeedTest);
    } finally {
      running = false;
    }
  };
}
