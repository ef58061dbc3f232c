// Serves the order and its pieces to neighbours, over TCP on the number of the mesh's port.
import { once } from 'node:events';
import { createServer, type Server } from 'node:http';
import type { Tables } from '../host/tables.js';
import type { OrderClock } from './clock.js';
import type { Store } from './store.js';

const MOST_CONNECTIONS = 64;
const SILENT_MS = 60_000;

export async function serveNeighbours(
  port: number,
  store: Store,
  clock: OrderClock,
  isNeighbour: (address: string) => boolean,
): Promise<Server> {
  const answer = async (path: string): Promise<Buffer | string | null> => {
    const [, what, name, index] = path.split('/');
    if (what === 'order') return store.document;
    if (what === 'age') return clock.age(Number(name))?.toString() ?? null;
    return what === 'piece' ? store.read({ sha256: name, index: Number(index) }) : null;
  };
  const server = createServer((request, response) => {
    void answer(request.url ?? '').then((body) => response.writeHead(body === null ? 404 : 200).end(body));
  });
  Object.assign(server, { maxConnections: MOST_CONNECTIONS, timeout: SILENT_MS, keepAliveTimeout: SILENT_MS });
  server.on('connection', (socket) => isNeighbour(socket.remoteAddress ?? '') || socket.destroy());
  await once(server.listen({ port, host: '::', ipv6Only: true }), 'listening');
  return server;
}

/** Wi-Fi sends CS1 in its background class, and pfifo_fast sends TC_PRIO_BULK last. */
export function markAsBackground(tables: Tables, port: number): Promise<void> {
  const table = tables.add({ family: 'ip6', name: 'rooftop_updates', subject: 'a low priority for updates' });
  return table.set(`chain output {
    type filter hook output priority -150; policy accept;
    ip6 saddr fe80::/10 tcp sport ${port} ip6 dscp set cs1 meta priority set 0:2
  }`);
}
