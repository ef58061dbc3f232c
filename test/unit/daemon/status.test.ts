import { expect, test } from 'vitest';
import { describeStatus } from '../../../cli/status/describe.js';
import { HOSTILE_ESSID, madeSnapshot } from '../../fixtures/web/snapshots.js';

test('it gives each hop to the gateway', () => {
  const snapshot = madeSnapshot(12);
  const node = snapshot.nodes.find((each) => each.hops === 2 && each.online)!;
  const relay = snapshot.nodes.find((each) => each.id === node.uplink!.node)!;
  expect(describeStatus({ ...snapshot, self: node.id })).toContain(`wlan0 > ${relay.name} > roof-00 (2 hops)`);
  snapshot.nodes[0].upstream = false;
  expect(describeStatus({ ...snapshot, self: node.id })).toMatch(
    /Internet +none: the line of roof-00 is down. Check the router/,
  );
});

test("it stays short in a large network, and the node's own warnings come first, with their cure", () => {
  const snapshot = madeSnapshot(1000);
  snapshot.warnings = snapshot.nodes.slice(1).map(({ id }) => ({ code: 'weak-link', node: id, message: 'weak' }));
  snapshot.warnings.push({ code: 'wrong-key', node: null, message: 'another key' });
  const text = describeStatus({ ...snapshot, self: snapshot.nodes[0].id });
  expect(text).toMatch(/Warnings\n {2}! another key\n.*rooftop init --join/);
  expect(text).toContain('and 988 more');
  expect(text.split('\n').length).toBeLessThan(70);
});

test('it shows what routing reports, and the counters that are not zero', () => {
  const snapshot = madeSnapshot(3);
  snapshot.local.routing = { module: 'batman-adv', details: [{ originator: 'aa:bb', quality: 251 }] };
  snapshot.local.counters = { notLinkLocal: 7, sendFailed: 0 };
  const text = describeStatus(snapshot);
  expect(text).toMatch(/Routing \(batman-adv\)\n +originator +quality\n +aa:bb +251/);
  expect(text).toMatch(/not link local +7/);
  expect(text).not.toContain('send failed');
});

test('text from the air cannot drive the terminal', () => {
  const snapshot = madeSnapshot(5);
  for (const node of snapshot.nodes) node.name = node.radios[0].cell = HOSTILE_ESSID;
  snapshot.warnings = [{ code: 'node-trouble', node: null, message: HOSTILE_ESSID }];
  expect(describeStatus(snapshot).replaceAll('\n', '')).not.toMatch(/[\p{Cc}\u202e]/u);
});
