// What administrators do with networks, node records and alerts.
import { finished } from 'node:stream/promises';
import { ReadableStream } from 'node:stream/web';
import { readMailConfig, saveMailConfig } from '../alerts/email.js';
import { listAlerts, queueAlert, retryNow } from '../alerts/outbox.js';
import { testAlert } from '../alerts/wording.js';
import type { Dashboard } from '../context.js';
import { mailSchema, networkConfigSchema, nodeDetailsSchema } from '../schemas.js';
import { forgetNode } from '../store/forgetting.js';
import { addNetwork, removeNetwork, updateNetwork } from '../store/networks.js';
import { isInService, nodeRows, saveDetails } from '../store/nodes.js';
import { exportNetwork, importNetwork } from '../store/transfer.js';
import type { NetworkSummary } from '../types.js';
import { summaryOf } from './reading-routes.js';
import { bodyOf, networkOf, refuse, type App } from './request.js';

export function addManagingRoutes(app: App, dashboard: Dashboard): void {
  const { db, followers } = dashboard;
  const summary = (id: number): NetworkSummary => summaryOf(dashboard, networkOf(dashboard, String(id)), 'admin');
  const redeliver = (): Promise<void> => {
    retryNow(db);
    return dashboard.deliver();
  };

  app.post('/api/networks', async (call) => {
    const id = addNetwork(db, await bodyOf(call, networkConfigSchema));
    followers.restart(id);
    return call.json(summary(id), 201);
  });

  app.put('/api/networks/:network', async (call) => {
    const config = await bodyOf(call, networkConfigSchema);
    const network = networkOf(dashboard, call.req.param('network'));
    updateNetwork(db, network, config);
    followers.restart(network.id);
    void redeliver();
    return call.json(summary(network.id));
  });

  app.delete('/api/networks/:network', (call) => {
    const { id } = networkOf(dashboard, call.req.param('network'));
    removeNetwork(db, id);
    followers.restart(id);
    return call.body(null, 204);
  });

  app.put('/api/networks/:network/nodes/:node', async (call) => {
    const details = await bodyOf(call, nodeDetailsSchema);
    const { id } = networkOf(dashboard, call.req.param('network'));
    if (!saveDetails(db, id, call.req.param('node'), details)) refuse(404, 'There is no such node.');
    return call.body(null, 204);
  });

  app.delete('/api/networks/:network/nodes/:node', (call) => {
    const { id } = networkOf(dashboard, call.req.param('network'));
    const node =
      nodeRows(db, id).find((row) => row.id === call.req.param('node')) ?? refuse(404, 'There is no such node.');
    if (node.online) refuse(409, `${node.name} is still running, so it would get a new record. Switch it off first.`);
    if (isInService(node)) refuse(409, `${node.name} is not retired. Retire it in its record first.`);
    forgetNode(db, id, node.id);
    return call.body(null, 204);
  });

  app.post('/api/networks/:network/alerts/test', async (call) => {
    const network = networkOf(dashboard, call.req.param('network'));
    const alert = queueAlert(db, network, testAlert(dashboard.now()));
    await redeliver();
    return call.json(listAlerts(db, network.id, 'admin', alert + 1)[0], 201);
  });

  app.get('/api/networks/:network/export', (call) => {
    const { id, config } = networkOf(dashboard, call.req.param('network'));
    const day = new Date(dashboard.now() * 1000).toISOString().slice(0, 10);
    const file = `${config.name.replace(/[^\w-]+/g, '_')}-${day}.jsonl.gz`;
    const headers = { 'Content-Type': 'application/gzip', 'Content-Disposition': `attachment; filename="${file}"` };
    if (call.req.method === 'HEAD') return call.body(null, 200, headers);
    return call.body(ReadableStream.from(exportNetwork(db, id)), 200, headers);
  });

  app.post('/api/import', async (call) => {
    const { incoming } = call.env;
    try {
      return call.json(summary(await importNetwork(db, incoming, call.req.query('name'))), 201);
    } finally {
      // A browser shows the reason for a refusal only if it could finish sending.
      await finished(incoming.unpipe().resume()).catch(() => {});
    }
  });

  app.get('/api/mail', (call) => {
    const mail = readMailConfig(db);
    return call.json(mail && { ...mail, password: undefined });
  });

  app.put('/api/mail', async (call) => {
    saveMailConfig(db, await bodyOf(call, mailSchema));
    void redeliver();
    return call.body(null, 204);
  });
}
