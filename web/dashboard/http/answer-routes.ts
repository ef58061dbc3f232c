// The operator's questions: in brief for the first screen, and each in full.
import { messageOf } from '../../../text/input-error.js';
import { toMeshviewer, type Known } from '../../exports/meshviewer.js';
import { byTightness, stepsIn } from '../../model/bottleneck.js';
import { isHouse, type Node } from '../../model/internet.js';
import { Mesh } from '../../model/mesh.js';
import type { Dashboard } from '../context.js';
import { fetchSpeedTest } from '../follow/node-client.js';
import { learnedOrigins } from '../follow/reach.js';
import { parseInput, querySchema } from '../schemas.js';
import type { Network } from '../store/networks.js';
import { applyRecords, isInService, nodeRows } from '../store/nodes.js';
import { listOutages, openSpells } from '../store/outages.js';
import { usageOf } from '../store/usage.js';
import { OUTAGES_PER_PAGE, type Answers, type RouteReport } from '../types.js';
import { networkOf, refuse, type App } from './request.js';

/** As many rows as a card on the first screen has room for. */
const BRIEF = 3;

export function addAnswerRoutes(app: App, dashboard: Dashboard): void {
  const { db, now, followers } = dashboard;
  app.get('/api/networks/:network/answers', (call) => {
    const network = networkOf(dashboard, call.req.param('network'));
    const mesh = liveMesh(dashboard, network);
    const houses = nodeRows(db, network.id).filter((row) => row.house && isInService(row));
    const usage = usageOf(db, network.id, now());
    const reportOn = mesh && routesIn(dashboard, network, mesh);
    const asked = mesh?.node(call.req.query('house'));
    const candidates = asked ? [asked] : (mesh?.nodes.filter(isHouse) ?? []);
    return call.json({
      houses: houses.map(({ id, name }) => ({ id, name })),
      offline: mesh && offlineByCause(dashboard, network, houses),
      outages: listOutages(db, network.id, now(), BRIEF),
      route: reportOn && (candidates.map(reportOn).sort(slowestFirst).at(0) ?? null),
      usage: usage.houses.slice(0, BRIEF),
      warnings: (mesh?.snapshot.warnings ?? []).filter(({ code }) =>
        /^(same-name|single-point-of-failure)$/.test(code),
      ),
    } satisfies Answers);
  });

  app.get('/api/networks/:network/outages', (call) => {
    const { id } = networkOf(dashboard, call.req.param('network'));
    return call.json(listOutages(db, id, now(), OUTAGES_PER_PAGE, parseInput(querySchema, call.req.query()).skip));
  });

  app.get('/api/networks/:network/usage', (call) => {
    const { id } = networkOf(dashboard, call.req.param('network'));
    return call.json(usageOf(db, id, now(), parseInput(querySchema, call.req.query()).month));
  });

  app.get('/api/networks/:network/nodes/:node/route', (call) => {
    const network = networkOf(dashboard, call.req.param('network'));
    const id = call.req.param('node');
    if (!db.get('SELECT 1 FROM nodes WHERE network = ? AND id = ?', network.id, id)) {
      refuse(404, 'There is no such node.');
    }
    const mesh = liveMesh(dashboard, network);
    const node = mesh?.node(id);
    return call.json(mesh && node ? routesIn(dashboard, network, mesh)(node) : null);
  });

  app.get('/api/networks/:network/meshviewer.json', (call) => {
    const network = networkOf(dashboard, call.req.param('network'));
    const { snapshot } = liveMesh(dashboard, network) ?? refuse(502, 'No node answers. Check the network’s addresses.');
    const known = nodeRows(db, network.id).map(({ id, firstSeen, online, since }): [string, Known] => {
      const local = followers.get(network.id)?.gauges.get(id, now())?.local;
      return [id, { firstSeen, ...(online ? local : { lastSeen: since }) }];
    });
    return call.json(toMeshviewer(snapshot, now() * 1000, new Map(known)));
  });
}

export function addSpeedTestRoute(app: App, dashboard: Dashboard): void {
  // Two tests in one mesh would measure each other.
  const testing = new Set<number>();
  app.post('/api/networks/:network/nodes/:node/speed-test', async (call) => {
    const network = networkOf(dashboard, call.req.param('network'));
    const { views = [] } = dashboard.followers.get(network.id) ?? {};
    if (views.length === 0) refuse(502, 'No node answers. Check the network’s addresses.');
    const { snapshot } = views[0];
    const node =
      snapshot.nodes.find(({ id }) => id === call.req.param('node')) ?? refuse(404, 'There is no such node.');
    const cannot = `${node.name} cannot run a speed test.`;
    if (!node.online) refuse(409, `${cannot} It is down.`);
    const origin =
      views.find((view) => view.snapshot.self === node.id)?.origin ??
      learnedOrigins(network, snapshot).get(node.id) ??
      refuse(409, `${cannot} Its address is outside the mesh range. Set that range on the Admin page.`);
    if (testing.has(network.id)) refuse(409, 'Another speed test is running in this network. Wait for it to end.');
    testing.add(network.id);
    try {
      return call.json(await fetchSpeedTest(origin, node.id));
    } catch (error) {
      return refuse(502, `${cannot} ${messageOf(error).replace(/^./, (first) => first.toUpperCase())}`);
    } finally {
      testing.delete(network.id);
    }
  });
}

/** Null unless a node answered the last poll: an old picture must not pass for the present. */
function liveMesh({ db, followers }: Dashboard, { id }: Network): Mesh | null {
  const view = followers.get(id)?.view;
  return view ? new Mesh(applyRecords(db, id, view.snapshot)) : null;
}

function offlineByCause({ db }: Dashboard, network: Network, houses: Answers['houses']): Answers['offline'] {
  const spells = new Map(openSpells(db, network.id).map((spell) => [spell.node, spell]));
  const causes = new Map<number, NonNullable<Answers['offline']>[number]>();
  for (const { id, name } of houses) {
    const spell = spells.get(id);
    if (!spell?.offline) continue;
    const group = causes.get(spell.outage) ?? { cause: spell.message, node: spell.cause, houses: [] };
    group.houses.push({ id, name });
    causes.set(spell.outage, group);
  }
  return [...causes.values()].sort((one, other) => other.houses.length - one.houses.length);
}

function routesIn({ followers, now }: Dashboard, network: Network, mesh: Mesh): (node: Node) => RouteReport {
  const gauges = followers.get(network.id)?.gauges;
  const stepsOf = stepsIn(mesh, (id) => gauges?.get(id, now()));
  return (node) => {
    const steps = node.internet.online ? stepsOf(node) : [];
    return {
      id: node.id,
      name: node.name,
      internet: node.internet,
      steps,
      bottleneck: steps.toSorted(byTightness).at(0) ?? null,
      latency: (node.online ? gauges?.get(node.id, now())?.local.latency : null) ?? null,
    };
  };
}

function slowestFirst(one: RouteReport, other: RouteReport): number {
  if (!one.bottleneck || !other.bottleneck) return Number(!one.bottleneck) - Number(!other.bottleneck);
  return byTightness(one.bottleneck, other.bottleneck) || other.steps.length - one.steps.length;
}
