// What every user may read.
import { messageOf } from '../../../text/input-error.js';
import { listAlerts } from '../alerts/outbox.js';
import type { Dashboard } from '../context.js';
import { fetchExplanation } from '../follow/node-client.js';
import { parseInput, querySchema } from '../schemas.js';
import { networkHistory, nodeHistory } from '../store/charts.js';
import { HOUR } from '../store/history.js';
import { listNetworks, type Network } from '../store/networks.js';
import { applyRecords, nodeRecords } from '../store/nodes.js';
import { changesAround, lastTopology, topologyAt } from '../store/topologies.js';
import type { NetworkSummary, Role, Topology } from '../types.js';
import { networkOf, refuse, type App } from './request.js';
import { settingsInfo } from './settings-routes.js';

export function addReadingRoutes(app: App, dashboard: Dashboard): void {
  const { db, now, followers } = dashboard;
  app.get('/api/networks', (call) => {
    return call.json(listNetworks(db).map((network) => summaryOf(dashboard, network, call.var.session.role)));
  });

  app.get('/api/nodes', (call) => {
    const wanted = call.req.query('network');
    const networks = wanted === undefined ? listNetworks(db) : [networkOf(dashboard, wanted)];
    return call.json(networks.flatMap(({ id }) => nodeRecords(db, id, call.var.session.role, now())));
  });

  app.get('/api/networks/:network/topology', (call) => {
    const network = networkOf(dashboard, call.req.param('network'));
    const { at } = parseInput(querySchema, call.req.query());
    return call.json(at === undefined ? liveTopology(dashboard, network) : pastTopology(dashboard, network, at));
  });

  app.get('/api/networks/:network/history', (call) => {
    const { id } = networkOf(dashboard, call.req.param('network'));
    return call.json(networkHistory(db, id, now(), parseInput(querySchema, call.req.query()).hours * HOUR));
  });

  app.get('/api/networks/:network/nodes/:node', (call) => {
    const { id } = networkOf(dashboard, call.req.param('network'));
    const [record] = nodeRecords(db, id, call.var.session.role, now(), call.req.param('node'));
    return call.json(record ?? refuse(404, 'There is no such node.'));
  });

  app.get('/api/networks/:network/nodes/:node/history', (call) => {
    const { id } = networkOf(dashboard, call.req.param('network'));
    const node = call.req.param('node');
    if (!db.get('SELECT 1 FROM nodes WHERE network = ? AND id = ?', id, node)) refuse(404, 'There is no such node.');
    return call.json(nodeHistory(db, id, node, now(), parseInput(querySchema, call.req.query()).hours * HOUR));
  });

  app.get('/api/networks/:network/nodes/:node/explanation', async (call) => {
    const view = followers.get(networkOf(dashboard, call.req.param('network')).id)?.view;
    if (!view) return call.json({ lines: ['No node answers, so none can be asked.'] });
    const lines = await fetchExplanation(view.origin, call.req.param('node')).catch((error: unknown) => [
      `The node that was asked gave no explanation: ${messageOf(error)}`,
    ]);
    return call.json({ lines });
  });

  app.get('/api/networks/:network/alerts', (call) => {
    const { id } = networkOf(dashboard, call.req.param('network'));
    return call.json(listAlerts(db, id, call.var.session.role, parseInput(querySchema, call.req.query()).before));
  });

  app.get('/api/networks/:network/settings', (call) => {
    const { snapshot } = liveTopology(dashboard, networkOf(dashboard, call.req.param('network')));
    return call.json(settingsInfo(dashboard, snapshot));
  });
}

export function summaryOf({ db, followers }: Dashboard, network: Network, role: Role): NetworkSummary {
  const { id, config, domain, heardAt, silentSince } = network;
  const counts = db.get<{ nodes: number; online: number }>(
    'SELECT count(*) AS nodes, total(online) AS online FROM nodes WHERE network = ? AND NOT retired AND NOT revoked',
    id,
  )!;
  const follower = followers.get(id);
  const heard = follower?.view ? 'following' : 'waiting';
  const state = config.paused ? 'paused' : silentSince === null ? heard : 'unreachable';
  const forAdministrators = role === 'admin' && { config, problem: follower?.problem ?? null };
  return { id, name: config.name, domain, state, heardAt, ...counts, ...forAdministrators };
}

function liveTopology({ db, followers, now }: Dashboard, { id, heardAt }: Network): Topology {
  const view = followers.get(id)?.view;
  const last = view ? { snapshot: view.snapshot, time: heardAt } : lastTopology(db, id);
  const snapshot = last && applyRecords(db, id, last.snapshot);
  return { snapshot, recordedAt: last?.time ?? null, ...changesAround(db, id, now() + 1) };
}

function pastTopology({ db }: Dashboard, { id }: Network, time: number): Topology {
  const past = topologyAt(db, id, time);
  const snapshot = past && applyRecords(db, id, past.snapshot);
  return { snapshot, recordedAt: past?.time ?? null, ...changesAround(db, id, time) };
}
