import type { MeshSource } from '../../agent/topology/snapshot.js';
import { serveOnHosts, type Hosts } from './hosts.js';
import { createListener, type Router } from './listener.js';
import { createRouter } from './routes.js';
import type { UpdateDoor } from './update-route.js';

export interface StatusOptions {
  /** 0 picks a free one. */
  port: number;
  hosts: string[];
  tiles: string | null;
  /** The only subnet that a speed test sends to. Without it, a test contacts nobody. */
  pool?: string;
  /** Where releases are handed in. A simulation has no such place. */
  updates?: () => Promise<UpdateDoor>;
}

export interface StatusServer extends Hosts {
  /** Answers a request that came to another server. */
  route: Router;
}

export async function startStatusServer(source: MeshSource, options: StatusOptions): Promise<StatusServer> {
  const route = createRouter(source, options.tiles, options.pool, options.updates);
  const server = serveOnHosts(
    'the status page',
    createListener(route, () => options.tiles),
    options.port,
  );
  await server.setHosts(options.hosts).catch(async (error: unknown) => {
    await server.close();
    throw error;
  });
  return Object.assign(server, { route });
}
