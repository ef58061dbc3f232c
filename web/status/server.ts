import type { MeshSource } from '../../agent/topology/snapshot.js';
import { serveOnHosts, type Hosts } from './hosts.js';
import { createListener, type Router } from './listener.js';
import { createRouter, type RouterOptions } from './routes.js';

export interface StatusOptions extends RouterOptions {
  /** 0 picks a free one. */
  port: number;
  hosts: string[];
}

export interface StatusServer extends Hosts {
  /** Answers a request that came to another server. */
  route: Router;
}

export async function startStatusServer(source: MeshSource, options: StatusOptions): Promise<StatusServer> {
  const route = createRouter(source, options);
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
