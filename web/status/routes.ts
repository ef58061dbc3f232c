import type { IncomingMessage } from 'node:http';
import type { MeshSource, NodeView } from '../../agent/topology/snapshot.js';
import { sha256Of } from '../../text/sha256.js';
import { FORMATS } from '../exports/formats.js';
import { createAllowance, TOO_SOON } from './allowance.js';
import { assetRoute } from './assets.js';
import { lazily, type Router } from './listener.js';
import type { LogoDoor } from './logo-route.js';
import { isLocalHost } from './policy.js';
import { recent } from './recent.js';
import { jsonReply, refusal, type Reply } from './reply.js';
import { createSettingsRoute } from './settings-route.js';
import type { UpdateDoor } from './update-route.js';

type Route = (query: URLSearchParams, request: IncomingMessage) => Promise<Reply>;

const ASSETS = { '/': 'status.html', '/status.js': 'status.js', '/status.css': 'status.css', '/icon.svg': 'icon.svg' };
/** An explanation re-runs part of the planner, so only so many are made in a second. */
const EXPLANATIONS_PER_SECOND = 2;
const EXPLANATION_BURST = 8;

export interface RouterOptions {
  tiles: string | null;
  /** The only subnet that a speed test sends to. Without it, a test contacts nobody. */
  pool?: string;
  /** Where releases and logos are handed in. A simulation has no such places. */
  updates?: () => Promise<UpdateDoor>;
  logos?: () => Promise<LogoDoor>;
}

/** Gives the function that answers every request of the status server. */
export function createRouter(source: MeshSource, { tiles, pool, updates, logos }: RouterOptions): Router {
  // Whoever publishes must see the change next. Anybody can replay a document, so each counts only once.
  const published = new Set<string>();
  const reused = <T>(work: () => Promise<T>): (() => Promise<T>) => recent(work, () => published.size);
  const snapshot = reused(() => source.snapshot());
  const withNode = (answer: (node: NodeView, query: URLSearchParams) => Promise<Reply>): Route => {
    return async (query) => {
      const [wanted, { nodes }] = [query.get('node'), await snapshot()];
      const node = nodes.find(({ id }) => id === wanted) ?? nodes.find(({ name }) => name === wanted);
      return node ? answer(node, query) : refusal(404, 'No such node. Give ?node= a name or id from /api/snapshot.');
    };
  };

  const mayExplain = createAllowance(EXPLANATIONS_PER_SECOND, EXPLANATION_BURST);
  const explain = withNode(async ({ id }) => {
    if (!mayExplain()) return TOO_SOON;
    return jsonReply({ version: 1, node: id, lines: await source.explain(id) });
  });
  const power = withNode(async ({ id, name }, query) => {
    const on = query.get('on');
    if (on !== 'true' && on !== 'false') return refusal(400, 'Give on=true or on=false.');
    source.setPower?.(name, on === 'true');
    return jsonReply({ version: 1, node: id, on: on === 'true' });
  });

  const whole = reused(async () => jsonReply(await snapshot()));
  const localPart = reused(async () => {
    const { version, domain, self, local } = await source.snapshot('local');
    return jsonReply({ version, domain, self, local });
  });

  const exports = Object.values(FORMATS).map(({ title, path }) => ({ title, path }));
  const routes = new Map<string, Route>([
    ['/api/snapshot', (query) => (query.get('part') === 'local' ? localPart() : whole())],
    ['/api/explain', explain],
    ['/api/page', async () => jsonReply({ version: 1, tiles, power: source.setPower !== undefined, exports })],
  ]);
  for (const [path, file] of Object.entries(ASSETS)) routes.set(path, assetRoute(file));
  for (const { path, type, render } of Object.values(FORMATS)) {
    const load = async (): Promise<Reply> => ({ type, body: Buffer.from(await render(await snapshot())) });
    routes.set(path, reused(load));
  }

  const posts = new Map<string, Route>(source.setPower && [['/api/power', power]]);
  if (source.publishSettings) {
    const publish = createSettingsRoute(async (document) => {
      await source.publishSettings?.(document);
      published.add(sha256Of(Buffer.from(document, 'base64')));
    });
    posts.set('/api/settings', (_, request) => publish(request));
  }
  if (updates) {
    const update = lazily(async () => (await import('./update-route.js')).createUpdateRoute(updates));
    posts.set('/api/update', (_, request) => update(request));
  }
  if (logos) {
    const take = lazily(async () => (await import('./logo-route.js')).createLogoIntake(logos));
    const give = lazily(async () => (await import('./logo-route.js')).createLogoRoute(logos));
    posts.set('/api/settings/logo', (_, request) => take(request));
    routes.set('/api/logo', (_, request) => give(request));
  }
  if (source.setPower) {
    // A simulation's addresses are made up, and may be somebody's on the real network.
    posts.set('/api/speed/test', async () => refusal(409, 'It is a simulation, which carries no traffic.'));
  } else {
    const test = lazily(async () => (await import('./speed-test.js')).createTestRoute(snapshot, pool));
    const sample = lazily(async () => (await import('./speed-sample.js')).createSampleRoute());
    posts
      .set('/api/speed/test', (_, request) => test(request))
      .set('/api/speed/sample', (_, request) => sample(request));
  }

  return async (request) => {
    const { method, url = '/', headers } = request;
    if (!isLocalHost(headers.host)) {
      return refusal(
        421,
        'Ask for this node by its address, or by a name under .local, .lan, .internal or .home.arpa.',
      );
    }
    const [path] = url.split('?', 1);
    const query = new URLSearchParams(url.slice(path.length));
    const post = posts.get(path);
    if (post) {
      if (method !== 'POST') return refusal(405, 'Use POST.', { Allow: 'POST' });
      const ownPage = headers.origin === undefined || headers.origin === `http://${headers.host}`;
      return ownPage ? post(query, request) : refusal(403, 'A page of another site may not do this.');
    }
    if (method !== 'GET' && method !== 'HEAD') return refusal(405, 'This is read-only.', { Allow: 'GET, HEAD' });
    return (
      routes.get(path)?.(query, request) ?? refusal(404, `No such page. There are: ${[...routes.keys()].join(' ')}`)
    );
  };
}
