import { once } from 'node:events';
import { createServer, type RequestListener, type Server } from 'node:http';
import { isIPv6, type AddressInfo } from 'node:net';
import { messageOf } from '../../text/input-error.js';

/** One port, served on addresses that come and go. */
export interface Hosts {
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

/** Port 0 picks a free one. `what` and `cures`, by error code, word the failures. */
export function serveOnHosts(what: string, listener: RequestListener, port: number, cures: typeof CURES = {}): Hosts {
  const servers = new Map<string, Server>();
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
        const cure = { ...CURES, ...cures }[(error as NodeJS.ErrnoException).code ?? ''] ?? messageOf(error);
        failures.push(`cannot serve ${what} at ${urlOf(host, port)}: ${cure}`);
      }
    }
    if (failures.length > 0) throw new Error(failures.join('\n'));
  };
  let last = Promise.resolve();
  const setHosts = (hosts: string[]): Promise<void> => (last = last.catch(() => {}).then(() => change(hosts)));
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

async function listen(listener: RequestListener, host: string, port: number): Promise<Server> {
  const server = createServer(LIMITS, listener);
  server.maxConnections = CONNECTIONS_PER_HOST;
  server.timeout = SILENT_MS;
  await once(server.listen(port, host), 'listening');
  // A failed accept, as when file descriptors run out, costs one client and must not end the agent.
  return server.on('error', () => {});
}
