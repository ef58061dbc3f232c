import { expect, test } from 'vitest';
import { FallbackRoutes } from '../../../agent/daemon/routing/fallback-routes.js';
import {
  FALLBACK_METRIC,
  ROUTE_METRIC,
  ROUTE_PROTOCOL,
  RouteTable,
} from '../../../agent/daemon/routing/route-table.js';
import { nodeInput } from '../../fixtures/routing/inputs.js';

const route = (prefix, name = 'eth0') => ({ prefix, via: '10.64.0.1', interface: name });
const held = (destination, protocol, metric = ROUTE_METRIC) => ({
  destination,
  protocol,
  metric,
  gateway: '10.64.0.9',
});

function tableOver(present) {
  const changes: string[] = [];
  const network: any = {
    routes: async () => present,
    watch: () => {},
    deleteRoute: async ({ destination }) => changes.push(`delete ${destination}`),
    async addRoute({ destination, interface: name }, { replace }) {
      if (name === 'gone') throw new Error('no such interface');
      changes.push(`${replace ? 'replace' : 'add'} ${destination}`);
    },
  };
  return { table: new RouteTable(network), network, changes };
}

test("another program's route is left even at our own metric", async () => {
  const { table, changes } = tableOver([
    held('10.1.0.0/24', 4),
    held('10.2.0.0/24', 4, 0),
    held('10.3.0.0/24', ROUTE_PROTOCOL),
  ]);
  await table.set([route('10.1.0.0/24'), route('10.2.0.0/24'), route('10.3.0.0/24')], null);
  expect(changes).toEqual(['add 10.2.0.0/24', 'replace 10.3.0.0/24']);
});

test('one route that fails does not hold up the others', async () => {
  const { table, changes } = tableOver([held('10.9.0.0/24', ROUTE_PROTOCOL)]);
  await expect(table.set([route('10.1.0.0/24', 'gone'), route('10.2.0.0/24')], null)).rejects.toThrow('no such');
  expect(changes).toEqual(['add 10.2.0.0/24', 'delete 10.9.0.0/24']);
});

test('nothing is removed before the first list, or for a list that is malformed', async () => {
  const { table, changes } = tableOver([held('10.9.0.0/24', ROUTE_PROTOCOL)]);
  await expect(table.set([route('10.1.0.1/24')], null)).rejects.toThrow('without host bits');
  await table.mend();
  expect(changes).toEqual([]);
});

const fallback = [{ prefix: '0.0.0.0/0', via: 'fe80::1', interface: 'eth0' }];

test("fallback routes and the module's leave each other alone", async () => {
  const { table, network, changes } = tableOver([
    held('10.1.0.0/24', ROUTE_PROTOCOL),
    held('10.2.0.0/24', ROUTE_PROTOCOL, FALLBACK_METRIC),
  ]);
  await table.set([], null);
  expect(changes.splice(0)).toEqual(['delete 10.1.0.0/24']);
  await new FallbackRoutes(network, () => {}, '6.1.0').apply(nodeInput(1, []));
  expect(changes).toEqual(['delete 10.2.0.0/24']);
});

test.for([
  [{}, ['add 0.0.0.0/0']],
  [{ deadDefault: true }, ['add 0.0.0.0/1', 'add 128.0.0.0/1']],
  [{ offersDefault: true }, []],
] as const)('a fallback default route on a node with %j becomes %j', async ([state, expected]) => {
  const { network, changes } = tableOver([]);
  await new FallbackRoutes(network, () => {}, '5.2.0-rc1').apply({ ...nodeInput(1, [], state), fallback });
  expect(changes).toEqual(expected);
});

test('a kernel without IPv6 next hops gets no fallback route, and one warning', async () => {
  const { network, changes } = tableOver([]);
  const logged: string[] = [];
  const routes = new FallbackRoutes(network, (_, message) => logged.push(message), '4.19.0-27-686');
  for (const list of [[], fallback, fallback]) await routes.apply({ ...nodeInput(1, []), fallback: list });
  expect(changes).toEqual([]);
  expect(logged).toEqual([expect.stringContaining('Linux 5.2')]);
});
