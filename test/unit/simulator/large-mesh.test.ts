// The ways of a large mesh, tried on small ones.
import { expect, test } from 'vitest';
import { messagesOf } from '../../../agent/protocol/wire/messages.js';
import { KIND } from '../../../agent/topology/records.js';
import { CHAIN, RING, settled, siteOf, start } from './sites.js';

const LARGE = { largeFrom: 2 };
const signals = (view) => view.links.map(({ signal }) => signal);

test('measurements travel only towards the planner, and it plans from them', async () => {
  const mesh = await start(siteOf(CHAIN), LARGE);
  const hops = new Set();
  mesh.air.tap = (from, to, bytes) => {
    const pieces = messagesOf(bytes).flatMap(({ body }) => body.pieces ?? []);
    const receiver = mesh.hosts.find(({ cards }) => cards.some(({ address }) => address === to));
    if (pieces.some(({ kind }) => kind === KIND.allMeasurements))
      hops.add(`${mesh.hosts[from.node].name}>${receiver.name}`);
  };
  await mesh.wait(70);

  expect([...hops].sort()).toEqual(['a>gate', 'b>a', 'c>b']);
  expect(mesh.stranded()).toEqual([]);
  expect(signals(mesh.snapshot())).toEqual(Array(3).fill(expect.closeTo(-62, -0.5)));
});

test('a node that is looked at fetches the measurements that it lacks', async () => {
  const mesh = await settled(siteOf(CHAIN), LARGE);
  const far = mesh.host('c');
  expect(signals(mesh.viewFrom('c'))).toContain(null);

  const since = far.now;
  expect(far.agent.watchMeasurements(far.now, since)).toBe(false);
  far.drain();
  await mesh.wait(5);

  expect(far.agent.watchMeasurements(far.now, since)).toBe(true);
  expect(signals(mesh.viewFrom('c'))).not.toContain(null);
});

test('a new planner fetches the measurements, and mends the mesh with them', async () => {
  const mesh = await settled(siteOf(['gate1/0 a/0', 'a/1 b/0', 'b/1 gate2/0']), LARGE);
  const { planner, nodes } = mesh.snapshot();
  const first = nodes.find(({ id }) => id === planner).name;

  mesh.setPower(first, false);
  await mesh.wait(90);

  expect(mesh.stranded()).toEqual([]);
  const { site } = mesh.planRequest();
  expect(site.nodes.map(({ name }) => name)).not.toContain(first);
  expect(site.paths.map(({ signal }) => signal)).toEqual(Array(2).fill(expect.closeTo(-62, -0.5)));
});

test('nodes that hold different measurements still agree that they are in step', async () => {
  const mesh = await settled(siteOf(RING), LARGE);
  const types = new Set();
  mesh.air.tap = (_from, _to, bytes) => messagesOf(bytes).forEach(({ type }) => types.add(type));
  await mesh.wait(60);

  expect(types).toContain('hello');
  expect(types).not.toContain('buckets');
});
