import { once } from 'node:events';
import { createServer, type RequestListener, type Server } from 'node:http';
import { isIPv6, type AddressInfo } from 'node:net';
import type { MeshSource } from '../../agent/topology/snapshot.js';
import { messageOf } from '../../text/input-error.js';
import { contentPolicy } from './policy.js';
import { refusal, send } from './reply.js';
import { createRouter } from './routes.js';

export interface StatusOptions {
  /** 0 picks a free one. */
  port: number;
  hosts: string[];
  tiles: string | null;
  /** The only subnet that a speed test sends to. Without it, a test contacts nobody. */
  pool?: string;
}

export interface StatusServer {
  readonly urls: string[];
  /** Serves on exactly these addresses. If some cannot be used it throws, and still serves on the rest. */
  setHosts(hosts: string[]): Promise<void>;
  close(): Promise<void>;
}

/** The server shares a process with the agent, so what a client can hold is small and brief. */
const LIMITS = { headersTimeout: 5000, requestTimeout: 5000, connectionsCheckingInterval: 5000, maxHeaderSize: 8192 };
const CONNECTIONS_PER_HOST = 64;
const SILENT_MS = 30_000;

const CURES: Record<string, string> = {
  EADDRINUSE: 'the port is in use; choose another',
  EADDRNOTAVAIL: 'this machine does not have that address',
  EACCES: 'only root may use that port; choose one above 1023',
  ENOTFOUND: 'no such host; give an address',
};

export async function startStatusServer(source: MeshSource, options: StatusOptions): Promise<StatusServer> {
  const listener = createListener(source, options);
  const servers = new Map<string, Server>();
  let port = options.port;

  const change = async (hosts: string[]): Promise<void> => {
    for (const [host, server] of servers) {
      if (hosts.includes(host)) continue;
      servers.delete(host);
      server.close().closeAllConnections();
      await once(server, 'close');
    }
    const failures: string[] = [];
    for (const host of hosts) {
      if (servers.has(host)) continue;
      try {
        const server = await listen(listener, host, port);
        servers.set(host, server);
        port = (server.address() as AddressInfo).port;
      } catch (error) {
        const cure = CURES[(error as NodeJS.ErrnoException).code ?? ''] ?? messageOf(error);
        failures.push(`cannot serve the status page at ${urlOf(host, port)}: ${cure}`);
      }
    }
    if (failures.length > 0) throw new Error(failures.join('\n'));
  };
  let last = Promise.resolve();
  const setHosts = (hosts: string[]): Promise<void> => (last = last.catch(() => {}).then(() => change(hosts)));

  await setHosts(options.hosts).catch(async (error: unknown) => {
    await setHosts([]);
    throw error;
  });
  return {
    get urls() {
      return [...servers.keys()].map((host) => urlOf(host, port));
    },
    setHosts,
    close: () => setHosts([]),
  };
}

function urlOf(host: string, port: number): string {
  return `http://${isIPv6(host) ? `[${host}]` : host}:${port}/`;
}

function createListener(source: MeshSource, { tiles, pool }: StatusOptions): RequestListener {
  const route = createRouter(source, tiles, pool);
  const policy = contentPolicy(tiles);
  return (request, response) => {
    response.setHeader('Content-Security-Policy', policy);
    response.setHeader('X-Content-Type-Options', 'nosniff');
    response.setHeader('Cross-Origin-Resource-Policy', 'same-origin');
    // Public tile servers refuse a request that names no origin.
    response.setHeader('Referrer-Policy', 'strict-origin');
    route(request)
      .catch((error: unknown) => refusal(503, messageOf(error)))
      .then((reply) => send(request, response, reply))
      .catch(() => response.destroy());
  };
}

async function listen(listener: RequestListener, host: string, port: number): Promise<Server> {
  const server = createServer(LIMITS, listener);
  server.maxConnections = CONNECTIONS_PER_HOST;
  server.timeout = SILENT_MS;
  await once(server.listen(port, host), 'listening');
  // A failed accept, as when file descriptors run out, costs one client and must not end the agent.
  return server.on('error', () => {});
}
