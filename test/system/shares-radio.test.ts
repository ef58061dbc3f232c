// Fair shares with cake, which Debian's kernel has. Whole daemons are dear under emulation, so only the queues run.
import { afterAll, beforeAll, expect, test } from 'vitest';
import { GUEST_DSCP } from '../../agent/daemon/queues/guest-marks.js';
import { addModem, LINE, note, roundTrip, serveLoad, SETTLE_SECONDS, startFlows, sum } from './daemon/load.js';
import * as lab from './lab/index.mjs';

const HEAVY = Array.from({ length: 8 }, (_, device) => `10.200.1.${20 + device}`);
const [LIGHT, QUIET, GUEST] = ['10.200.2.20', '10.200.3.20', '10.200.3.21'];
let vm, houses;

beforeAll(async () => {
  vm = await lab.bootVm({ megabytes: 1024 });
  const [gate, outside] = await Promise.all(['gate', 'outside'].map((name) => lab.Box.create(vm, name)));
  // The machine itself stands for the three houses.
  houses = vm;
  await lab.addWire(vm, [gate, 'wan0'], [outside, 'eth0']);
  const batch = (box, lines) => box.run(['ip', '-batch', '-'], { input: `${lines.join('\n')}\n` });
  await batch(vm, [
    `link add houses up type veth peer name eth0 netns ${gate.namespace}`,
    ...[...HEAVY, LIGHT, QUIET, GUEST].map((address) => `address add ${address}/24 dev houses`),
    'route add default via 10.200.1.1',
  ]);
  const mark = `type filter hook output priority 0; ip saddr ${GUEST} ip dscp set ${GUEST_DSCP};`;
  await vm.run(['nft', `table ip guests { chain out { ${mark} }; }`]);
  await batch(outside, [`address add ${lab.OUTSIDE}/24 dev eth0`]);
  await batch(gate, [
    'link set eth0 up',
    'address add 198.51.100.2/24 dev wan0',
    ...[1, 2, 3].map((house) => `address add 10.200.${house}.1/24 dev eth0`),
  ]);
  const script = `${lab.REPOSITORY}/test/fixtures/daemon/shares.mjs /run/lab/rooftop/dist`;
  const shares = gate.spawn(
    `echo 1 >/proc/sys/net/ipv4/ip_forward; exec node ${script} 10.128.0.0/9 ${LINE.down}/${LINE.up}`,
  );
  await Promise.all([addModem(vm, gate, outside), serveLoad(outside)]);
  await lab.waitFor('the queues', () => /houses share/.test(shares.output), {
    seconds: 120,
    explain: () => shares.output,
  });
  expect(shares.output).toContain('by cake');
});
afterAll(() => vm?.close());

test.for(['down', 'up'] as const)('eight devices that load %s spoil no call, and get one share', async (direction) => {
  vm.takePriority();
  const flows = await startFlows(houses, direction, [GUEST, LIGHT, ...HEAVY], SETTLE_SECONDS[direction]);
  const [[guest, one, ...eight], delay] = await flows.during(() => roundTrip(houses, QUIET));
  await flows.stop();
  note(direction, { delay, eight: sum(eight), one, guest });
  expect(delay).toBeLessThan(50);
  expect(one + sum(eight)).toBeGreaterThan(0.6 * LINE[direction]);
  // As a house it would get a third.
  expect(guest / LINE[direction]).toBeLessThan(0.15);
  // By flow or by device it would be a ninth.
  expect(one / (one + sum(eight))).toBeGreaterThan(0.35);
  expect(one / (one + sum(eight))).toBeLessThan(0.65);
});
