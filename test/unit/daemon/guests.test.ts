import { expect, test, vi } from 'vitest';
import { chooseAddress } from '../../../agent/daemon/guests/addresses.js';
import { amendments, parseListing } from '../../../agent/daemon/guests/admissions.js';
import { Outage } from '../../../agent/daemon/guests/outage.js';
import { inletsOf } from '../../../agent/daemon/queues/limiter.js';

const [ANA, BEN] = ['02:00:00:00:00:01', '02:00:00:00:00:02'];
const HOUR = { idleMinutes: 10, sessionMinutes: 60 };
const listing = (accepted: object, active: object): any => ({
  accepted: new Map(Object.entries(accepted)),
  active: new Map(Object.entries(active)),
});

/** What the commands leave of each entry that they touch. */
function outcome(commands: string[]) {
  const entries = commands.map((command) => /^(\w+) element .* (\w+) \{ (\S+)(?: timeout (\d+)s)? \}$/.exec(command)!);
  return Object.fromEntries(
    entries.map(([, verb, set, mac, seconds]) => [`${set} ${mac}`, verb === 'add' ? Number(seconds ?? Infinity) : 0]),
  );
}

test("the guests' subnet keeps clear of the pool and the node's networks, and stays where it is", () => {
  expect(chooseAddress(['10.0.0.0/8', '192.168.1.5/24'], [])).toBe('172.26.226.1/24');
  expect(chooseAddress(['172.16.0.0/12'], ['172.26.226.1/24'])).toBe('10.226.226.1/24');
  expect(chooseAddress(['10.0.0.0/8', '172.26.226.53'], [])).toBe('192.168.226.1/24');
  expect(chooseAddress(['10.0.0.0/8'], ['192.168.226.1/24'])).toBe('192.168.226.1/24');
  expect(() => chooseAddress(['0.0.0.0/0'], [])).toThrow(/renumber/);
});

test('accepting starts both time-outs, and accepting again extends neither', () => {
  const known = listing({ [BEN]: 100 }, { [BEN]: 5 });
  expect(outcome(amendments(known, [ANA, BEN], HOUR))).toEqual({ [`accepted ${ANA}`]: 3600, [`active ${ANA}`]: 600 });
  const never = outcome(amendments(known, [ANA], { idleMinutes: null, sessionMinutes: null }));
  expect(never).toEqual({ [`accepted ${ANA}`]: Infinity, [`active ${ANA}`]: 30 * 86_400 });
});

test('a device whose time is up is forgotten, or starts afresh if it accepts', () => {
  const lapsed = listing({ [ANA]: 100 }, { [BEN]: 5 });
  expect(outcome(amendments(lapsed, [ANA], HOUR))).toEqual({
    [`accepted ${ANA}`]: 3600,
    [`active ${ANA}`]: 600,
    [`active ${BEN}`]: 0,
  });
});

test('shorter time-outs apply to those who are in already', () => {
  const elem = [ANA, { elem: { val: BEN, timeout: 3600, expires: 3000 } }];
  const active = [ANA, BEN].map((val) => ({ elem: { val, expires: 20 } }));
  const sets = [{ set: { name: 'accepted', elem } }, { set: { name: 'active', elem: active } }];
  const known = parseListing(JSON.stringify({ nftables: [{ metainfo: {} }, ...sets] }));
  expect(outcome(amendments(known, [], HOUR))).toEqual({ [`accepted ${ANA}`]: 3600 });
});

test('guests are told of an outage only once it has lasted, and of its end at once', ({ onTestFinished }) => {
  vi.useFakeTimers();
  onTestFinished(() => void vi.useRealTimers());
  const internet = { online: false };
  const changes: boolean[] = [];
  const outage: Outage = new Outage(
    () => ({ self: 'a', nodes: [{ id: 'a', internet }] }) as any,
    () => changes.push(outage.isOn),
  );
  const after = (online: boolean, seconds: number) => {
    internet.online = online;
    outage.doubt(3);
    vi.advanceTimersByTime(1000 * seconds);
    return [...changes];
  };
  outage.watch(true);
  expect([after(false, 8), after(true, 8)]).toEqual([[], []]);
  expect([after(false, 15), after(true, 3)]).toEqual([[true], [true, false]]);
});

test("a bridge's uploads are caught at its ports, if they are for the node", () => {
  const links: any[] = [
    { name: 'rt-lan', index: 1, kind: 'bridge', mac: ANA, master: null },
    { name: 'wlan1', index: 2, kind: null, mac: BEN, master: 1 },
    { name: 'eth1', index: 3, kind: null, mac: BEN, master: null },
  ];
  expect(inletsOf(links[0], links)).toEqual([
    { name: 'wlan1', index: 2, matches: [`ether dst ${ANA}`, `ether dst ${BEN}`] },
  ]);
  expect(inletsOf(links[2], links)).toEqual([{ name: 'eth1', index: 3, matches: ['u32 0 0'] }]);
});
