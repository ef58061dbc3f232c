// What a node lets out by its line, where the provider uses the pool's addresses too. The tests run in order.
import { afterAll, beforeAll, expect, test } from 'vitest';
import * as lab from './lab/index.mjs';

const KEY = '/run/lab/operator.key';
const HUB = { address: '10.203.0.2', port: 51820 };
/** The provider has them all, and a way back to the mesh, so whatever leaves by the line is answered. */
const BEYOND = { resolver: '10.201.0.53', dns: '10.201.0.54', routed: '10.202.0.1', stranger: '10.201.0.7' };
const LINE = { address: '10.200.0.50', router: '10.200.0.1' };
let host, mesh, hub, node, pc, provider;

const until = (what, check) => mesh.waitFor(what, check, { seconds: 60, every: 0.2 });
const reaches = (box, address, from?) => box.ping(address, { from, seconds: 1 });

async function become(config) {
  await node.configure(config);
  await node.restartAgent();
  await until('the agent', () => node.snapshot());
}

async function useDns(address) {
  await hub.rooftop('settings', 'publish', '--key', KEY, '--force', '--dns', address);
  const { serial } = (await hub.snapshot()).settings;
  await until('the settings', async () => (await node.snapshot()).settings?.serial === serial);
}

beforeAll(async () => {
  host = await lab.startHost();
  const operator_key = (await host.run(['rooftop', 'settings', 'keygen', KEY])).trim().split(' ').at(-1);
  mesh = new lab.Mesh(host, { routing: 'native', config: { mesh: { operator_key } } });
  const internet = await lab.addInternet(host);
  provider = internet.box;
  hub = await mesh.addNode('hub', { config: { tunnels: { listen: HUB.port } } });
  node = await mesh.addNode('farside', { config: { tunnels: { connect: `${HUB.address}:${HUB.port}` } } });
  const near = await internet.addPublicLine(hub);
  await hub.run(`ip address add ${HUB.address}/32 dev wan0`);
  await lab.addWire(host, [node, 'wan0'], [provider, 'eth0']);
  await node.run(`
    ip address add ${LINE.address}/24 dev wan0
    ip route add default via ${LINE.router} metric 100
    ip route add ${BEYOND.routed} via ${LINE.router}`);
  await node.writeFile('/etc/resolv.conf', 'nameserver 192.0.2.53\n');
  for (const address of Object.values(BEYOND)) await provider.run(`ip address add ${address}/32 dev lo`);
  await provider.run(`
    ip address add ${LINE.router}/24 dev eth0
    ip route add 10.0.0.0/8 via ${LINE.address}
    ip route add ${HUB.address} via ${near.address}`);
  pc = await mesh.addLanClient('farside');
  await mesh.start();
  await mesh.waitUntilConnected();
  await until('a lease from the plan', async () => (await lab.takeLease(pc)).startsWith('10.'));
});
afterAll(() => host?.close());

test('a node with a tunnel reaches its hub, its subnet, its routes and its resolvers in the pool, and no more', async () => {
  const reached = async () => {
    const targets = Object.entries({ ...BEYOND, router: LINE.router, internet: lab.OUTSIDE });
    const answers = await Promise.all(targets.map(([, address]) => reaches(node, address)));
    return targets.flatMap(([name], at) => (answers[at] ? name : []));
  };
  expect(await reached()).toEqual(['routed', 'router', 'internet']);
  await node.writeFile('/etc/resolv.conf', `nameserver ${BEYOND.resolver}\n`);
  await useDns(BEYOND.dns);
  await until('the resolvers', async () => (await reached()).length > 4);
  expect(await reached()).toEqual(['resolver', 'dns', 'routed', 'router', 'internet']);
});

test('it answers whoever calls by the line, and renews its lease at any server', async () => {
  expect(await reaches(provider, LINE.address, BEYOND.stranger)).toBe(true);
  const seen = provider.spawn(`exec tcpdump -lni eth0 --immediate-mode udp and dst ${BEYOND.stranger}`);
  await until('tcpdump', () => seen.stderr.includes('listening'));
  const send = (to) =>
    `const s = dgram.createSocket('udp4').bind(68); s.send('x', ${to}, '${BEYOND.stranger}', () => s.close())`;
  for (const port of [69, 67]) await node.run(['node', '-e', send(port)]);
  await until('the request', () => seen.stdout.includes(`${BEYOND.stranger}.67:`));
  await seen.kill();
  expect(seen.stdout).not.toContain(`${BEYOND.stranger}.69:`);
});

test("while the tunnel is down, nothing leaves for a DNS server in the mesh, or from the house's address", async () => {
  const inMesh = await hub.address();
  await useDns(inMesh);
  await hub.powerOff();
  await provider.run(`ip address add ${inMesh}/32 dev lo`);
  await until('the route to go', async () => (await node.nextHop(inMesh))?.dev === 'wan0');
  const ways = [reaches(node, inMesh), reaches(pc, inMesh), reaches(pc, lab.OUTSIDE), reaches(pc, LINE.router)];
  expect(await Promise.all(ways)).toEqual([false, false, false, true]);
});

test.for([
  ['with a tunnel and no NAT keeps the pool off its line', { gateway: { nat: 'no' } }, false],
  [
    'with a closed firewall and no tunnel does so too',
    { gateway: { nat: null }, tunnels: { connect: null }, firewall: { policy: 'closed' } },
    false,
  ],
  ['with a config of 0.1.0 still reaches the pool beyond its line', { firewall: { policy: null } }, true],
] as const)('a gateway %s', async ([, config, open]) => {
  await become({ node: { gateway: 'yes' }, ...config });
  await until('the Internet', () => reaches(pc, lab.OUTSIDE));
  expect(await Promise.all([node, pc].map((box) => reaches(box, BEYOND.stranger)))).toEqual([open, open]);
  expect(await reaches(provider, LINE.address, BEYOND.stranger)).toBe(true);
});

test("doctor takes a route to one machine in the pool for no clash, unless that is the mesh's", async () => {
  const verdict = async () => {
    const { findings } = JSON.parse((await node.attempt(['rooftop', 'doctor', '--json'])).stdout);
    return findings.find(({ check }) => check === 'pool').status;
  };
  await until('a plan that is clear of the line', async () => (await verdict()) === 'ok');
  await node.run(`ip route add ${await node.address()} via ${LINE.router}`);
  expect(await verdict()).toBe('problem');
});

test('a line whose name cannot go into a rule is a warning, and the agent runs on', async () => {
  await become({ firewall: { policy: 'closed' } });
  await node.run(`
    ip link add 'a;b' type veth peer name other
    ip link set other up; ip link set 'a;b' up; ip route add default dev 'a;b' metric 200`);
  await until('the warning', () => node.log.includes('cannot be passed on'));
  await lab.sleep(3);
  expect(node.agent.running).toBe(true);
});
