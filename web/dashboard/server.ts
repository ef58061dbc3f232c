import { once, setMaxListeners } from 'node:events';
import { createServer as createPlainServer } from 'node:http';
import { createServer as createTlsServer } from 'node:https';
import { isIPv6, type AddressInfo } from 'node:net';
import { getRequestListener } from '@hono/node-server';
import type { OperatorKey } from '../../agent/settings/operator-key.js';
import { messageOf } from '../../text/input-error.js';
import { deliverDue } from './alerts/outbox.js';
import type { Dashboard } from './context.js';
import { Followers } from './follow/followers.js';
import type { Log } from './log.js';
import { createApp } from './http/app.js';
import { newSecret } from '../logins/passwords.js';
import { listUsers } from './logins/users.js';
import { Repeater } from './repeater.js';
import { Database } from './store/database.js';
import { HOUR, pruneHistory } from './store/history.js';
import { listNetworks } from './store/networks.js';
import { dropUnfinishedImports } from './store/transfer.js';

/** How often alerts that could not be sent are looked at. New ones go at once. */
const RETRY_CHECK_SECONDS = 5;
/** Long enough to upload a large export over a slow link. */
const REQUEST_MS = 30 * 60_000;
/** Node's 5 s is the pages' own rhythm, and would close connections just as they are used again. */
const IDLE_MS = 75_000;

export interface DashboardOptions {
  file: string;
  host: string;
  port: number;
  pollSeconds: number;
  log: Log;
  operatorKey?: OperatorKey;
  joining?: Dashboard['joining'];
  tiles?: string;
  tls?: { cert: string; key: string };
  now?(): number;
}

export interface RunningDashboard {
  url: string;
  /** Null once there is a user. */
  setupCode: string | null;
  parts: Dashboard;
  close(): Promise<void>;
}

export async function startDashboard(options: DashboardOptions): Promise<RunningDashboard> {
  const { host, port, pollSeconds, log, tls, now = () => Math.floor(Date.now() / 1000) } = options;
  const db = Database.open(options.file);
  const stopping = new AbortController();
  setMaxListeners(0, stopping.signal);
  const fail = (error: unknown): void => log(messageOf(error));
  const deliveries = new Repeater(RETRY_CHECK_SECONDS, () => deliverDue({ db, now, log }, stopping.signal), fail);
  const pruning = new Repeater(HOUR, () => listNetworks(db).forEach(({ id }) => pruneHistory(db, id, now())), fail);
  const parts: Dashboard = {
    db,
    now,
    log,
    followers: new Followers({ db, now, log, pollSeconds, polled: () => void deliveries.run() }),
    deliver: () => deliveries.run(),
    operatorKey: options.operatorKey ?? null,
    joining: options.joining,
    tiles: options.tiles ?? null,
    setupCode: newSecret(),
  };

  const listener = getRequestListener(createApp(parts).fetch, { overrideGlobalObjects: false });
  const server = tls ? createTlsServer(tls, listener) : createPlainServer(listener);
  server.requestTimeout = REQUEST_MS;
  server.keepAliveTimeout = IDLE_MS;
  try {
    await once(server.listen(port, host), 'listening');
  } catch (error) {
    db.close();
    throw new Error(`Cannot listen on ${host}:${port}: ${messageOf(error)}. Give --listen another address or port.`);
  }
  server.on('error', fail);
  dropUnfinishedImports(db);
  parts.followers.startAll();
  void deliveries.run();
  void pruning.run();

  const authority = `${isIPv6(host) ? `[${host}]` : host}:${(server.address() as AddressInfo).port}`;
  return {
    url: `${tls ? 'https' : 'http'}://${authority}/`,
    setupCode: listUsers(db).length === 0 ? parts.setupCode : null,
    parts,
    async close() {
      stopping.abort();
      server.close().closeAllConnections();
      await Promise.all([parts.followers.stopAll(), deliveries.stop(), pruning.stop()]);
      db.checkpoint();
      db.close();
    },
  };
}
