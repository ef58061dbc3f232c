import { expect, test } from 'vitest';
import { BUILT_IN_NAMES } from '../../../agent/planning/loading/job-types.js';
import { BUILT_IN } from '../../../modules/built-in.js';
import { capacity, checkModule, stable } from '../../../modules/index.js';
import { BUILT_IN_ROUTING } from '../../../modules/routing/built-in.js';

const offers = Object.values(BUILT_IN).flatMap((byName): any[] => Object.entries(byName));

test.each([...offers, ['native', BUILT_IN_ROUTING.native]])('the built-in module %s conforms', async (_, offer) => {
  await expect(checkModule(typeof offer === 'function' ? offer({}) : offer)).resolves.toBeUndefined();
});

test("the planner's list of names matches the modules", () => {
  const names = Object.entries(BUILT_IN).map(([kind, byName]) => [kind, Object.keys(byName)]);
  expect(Object.fromEntries(names)).toEqual(BUILT_IN_NAMES);
});

let turn = 0;
const spoil = (module, change) => async (request) => change(await module.plan(request), request);

test.each([
  ['channels', ({ cells }) => cells.map(() => 13), 'was given 13, but may use only'],
  ['channels', () => undefined, 'not a list'],
  ['channels', ({ cells }) => cells.map(({ allowed }) => allowed[turn++ % allowed.length]), 'two results'],
  [
    'channels',
    ({ cells }) => cells.map((c) => c.allowed.find((one) => one !== c.current) ?? c.current),
    'never settle',
  ],
  ['links', ({ choices }) => ({ uplinks: choices.map((list) => list.at(-1) ?? null) }), 'lead into a loop'],
  [
    'links',
    ({ choices }) => ({ uplinks: choices.map((list) => list[0] && { from: 0, to: 0 }) }),
    'not among its choices',
  ],
  ['links', spoil(capacity(), () => ({ uplinks: [] })), 'is not a list'],
  ['addresses', spoil(stable, (r) => ({ ...r, nodes: r.nodes.map(() => r.nodes[0]) })), 'overlaps another subnet'],
  ['addresses', (request) => stable.plan({ ...request, pool: '192.168.0.0/16' }), 'outside the pool'],
  ['addresses', spoil(stable, (r) => ({ ...r, radios: r.radios.map(() => null) })), 'needs a host address'],
  [
    'addresses',
    spoil(stable, (r) => ({ ...r, nodes: r.nodes.with(0, { ...r.nodes[0], lan: '10.0.0.1/24' }) })),
    'out of reach',
  ],
])('a bad %s module is refused (%#)', async (kind, plan, words) => {
  await expect(checkModule({ kind, name: 'bad', plan } as any)).rejects.toThrow(words);
});

test('a routing module that rewrites its file every time is refused', async () => {
  const start = (host) => ({ apply: () => host.writeFile('/etc/x', String(turn++)) });
  await expect(checkModule({ name: 'x', family: 'x', needsTopology: false, start })).rejects.toThrow('again changed');
});

test('a routing module whose name the agent would refuse is refused', async () => {
  const module = { name: 'fewest hops', family: 'x', needsTopology: false, start: () => ({ apply() {} }) };
  await expect(checkModule(module)).rejects.toThrow('a name: one word');
});
