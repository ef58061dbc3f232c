// The devices on the network now. These are counts: no node gives out a device's address.
import { clientsOf, type Clients } from '../../model/clients.js';
import type { Dashboard } from '../context.js';
import { isInService, nodeRows } from '../store/nodes.js';
import type { ClientReport } from '../types.js';
import { networkOf, type App } from './request.js';

export function addClientRoutes(app: App, dashboard: Dashboard): void {
  const { db, now, followers } = dashboard;
  app.get('/api/networks/:network/clients', (call) => {
    const network = networkOf(dashboard, call.req.param('network')).id;
    const follower = followers.get(network);
    const online = follower?.view ? nodeRows(db, network).filter((row) => row.online && isInService(row)) : [];
    const nodes = online
      .filter(({ id }) => id === (call.req.query('node') ?? id))
      .flatMap(({ id, name }) => {
        const gauge = follower?.gauges.get(id, now());
        const clients = gauge && clientsOf(gauge.local);
        return clients
          ? { id, name, time: gauge.time, clients, wifi: gauge.local.wifi, guests: gauge.local.guests }
          : [];
      });
    const total: Clients = { total: 0, house: 0, guests: 0, wifi: 0, wifi24: 0, wifi5: 0, other: 0 };
    for (const { clients } of nodes)
      for (const key of Object.keys(total) as (keyof Clients)[]) total[key] += clients[key];
    return call.json({ total, nodes: nodes.sort((a, b) => b.clients.total - a.clients.total) } satisfies ClientReport);
  });
}
