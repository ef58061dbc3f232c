import { expect, test, vi } from 'vitest';
import { defaultConfig } from '../../../agent/config/load.js';
import { housesOf } from '../../../agent/daemon/queues/houses.js';
import { MOST_HOUSES, SCHEMES } from '../../../agent/daemon/queues/schemes.js';
import { Shares } from '../../../agent/daemon/queues/shares.js';
import { filtersOn, tagRules } from '../../../agent/daemon/queues/steering.js';
import { MissingToolError, runTool } from '../../../agent/daemon/host/run-tool.js';
import { recorder } from '../../fixtures/daemon/host.js';

vi.mock('../../../agent/daemon/host/run-tool.js', async (original) => ({
  ...(await original<object>()),
  runTool: vi.fn(),
}));

const POOL = '10.128.0.0/9';
const routes = (...lines: string[]): any[] =>
  lines
    .map((line) => line.split(' '))
    .map(([destination, port]) => ({ destination, interface: port, type: 'unicast' }));
const line = (more = {}): any => ({
  ...{ name: 'wan0', pool: POOL, outside: ['192.168.1.2/24', '203.0.113.2/24'] },
  houses: { subnets: ['10.200.1.0/24'], ports: ['wlan0'] },
  ...more,
});

function noTc(): never {
  throw new MissingToolError('tc');
}

const WHOLE = 'qdisc cake 1: root\nmirred (Egress Redirect to device rooftop-in)\n'.repeat(2);

/** A gateway whose `tc` answers each batch as `answer` says. Gives the commands that succeeded, and the troubles. */
async function gateway(set: string[], answer: (batch: string) => string = () => '') {
  const ran: string[] = [];
  vi.mocked(runTool).mockImplementation(async (_program, _args, batch = '') => {
    const output = answer(batch) || (batch.startsWith('qdisc show dev') ? WHOLE : '');
    ran.push(batch);
    return output;
  });
  const links = ['wan0', 'wlan0'].map((name, index) => ({ name, index, mtu: 1500, flags: { up: true } }));
  const kernel = {
    interfaces: async () => links,
    interface: async (name) => links.find((link) => link.name === name) ?? null,
    routes: async () => routes('10.200.1.0/24 wlan0'),
    ...{ createInterface: async () => {}, setFlags: async () => {}, watchQueues: () => () => {} },
  };
  const [config, tables] = [defaultConfig(['node.gateway=yes', ...set]), { add: () => ({ set: async () => {} }) }];
  const host: any = { ...recorder(), config, kernel, tables };
  const shares = new Shares(host);
  await shares.follow({ interfaces: ['wan0'], subnets: [] });
  await shares.close();
  return { ran: ran.join(''), troubles: host.troubles.messages.join(), log: host.lines.join() };
}

test('houses are the subnets of the pool that have a route, whatever their size', () => {
  const inside = ['10.200.1.0/24 wlan0', '10.201.0.16/28 lan0', '10.128.0.2/31 wlan1', '10.144.0.1/32 wlan0'];
  const others = ['0.0.0.0/0 wan0', `${POOL} wlan0`, '10.200.0.0/16 wlan0', '10.130.0.0/24 wan0', '10.0.0.0/24 wan0'];
  expect(housesOf(routes(...inside, ...others), POOL, ['10.130.0.7/24'])).toEqual({
    subnets: ['10.200.1.0/24', '10.201.0.16/28'],
    ports: ['lan0', 'wlan0', 'wlan1'],
  });
});

test('a house out of reach keeps its queue, until another takes its addresses', () => {
  const known = ['10.200.1.0/24', '10.200.2.0/24'];
  expect(housesOf(routes('10.200.2.64/26 wlan0'), POOL, [], known).subnets).toEqual([known[0], '10.200.2.64/26']);
});

test("the router's own network is not shaped, but a provider's subnet is", () => {
  for (const port of ['wan0', 'wlan0']) {
    const filters = filtersOn(port, line());
    expect(filters[0]).toContain('192.168.1.0/24');
    expect(filters.join()).not.toContain('203.0.113');
  }
  expect(() => filtersOn('a\nqdisc del', line({ name: 'a\nqdisc del' }))).toThrow(/rename it/);
});

test('houses beyond those that cake tells apart share a tag', () => {
  const subnets = Array.from({ length: MOST_HOUSES + 1 }, (_, house) => `10.${200 + (house >> 8)}.${house & 255}.0/24`);
  const tags = tagRules(line({ houses: { subnets } }), SCHEMES[0])!.match(/(?<=\/24 : )\d+/g)!;
  expect([tags.length, new Set(tags).size]).toEqual([MOST_HOUSES + 1, MOST_HOUSES]);
});

test('without a speed, only leftover filters are touched, and tc is not needed', async () => {
  const left = await gateway([], () => 'qdisc clsact ffff: dev wan0 parent ffff:fff1\n');
  expect(left.ran).toBe('qdisc show\nfilter del dev wan0 egress pref 28686\n');
  expect(await gateway([], noTc)).toEqual({ ran: '', troubles: '', log: '' });
});

test('a kernel gets the best queues that it has, and with none no traffic is diverted', async () => {
  const without = (kinds: RegExp) =>
    gateway(['gateway.speed=10/2'], (batch) => {
      if (kinds.test(batch)) throw new Error('Specified qdisc kind is unknown.');
      return '';
    });
  expect((await without(/htb/)).ran).toMatch(
    /rooftop-in .*cake bandwidth 9000000bit.*rooftop-out .*1900000bit.*mirred/s,
  );
  expect((await without(/cake/)).log).toMatch(/by htb and fq_codel$/);
  expect((await without(/cake|fq_codel/)).log).toMatch(/by htb$/);
  expect(await without(/cake|htb/)).toMatchObject({
    ran: expect.not.stringContaining('mirred'),
    troubles: expect.stringMatching(/kernel needs sch_cake/),
  });
});

test('a filter that is removed while the queues are being made is missed', async () => {
  const harmed = (batch) => (batch.startsWith('qdisc show dev') ? WHOLE.replace('mirred', '') : '');
  expect((await gateway(['gateway.speed=10'], harmed)).troubles).toContain('removed its queues');
  expect((await gateway(['gateway.speed=10'])).troubles).toBe('');
});

test("a missing tc is a warning with its cure, and so is another program's shaper, which stays", async () => {
  const missing = await gateway(['gateway.speed=10'], noTc);
  expect(missing.troubles).toMatch(/not shared fairly.*apt install iproute2/);
  const theirs = await gateway(['gateway.speed=10'], (batch) =>
    batch === 'qdisc show\n' ? 'qdisc ingress ffff: dev wan0 parent ffff:fff1\n' : 'filter protocol all pref 10',
  );
  expect(theirs.troubles).toMatch(/leaves by wan0 .*another program/);
  expect(theirs.ran).not.toMatch(/(add|del|replace) dev wan0/);
});
