// The daemon on a machine that misbehaves. The tests share two wired nodes, and run in order.
import { afterAll, beforeAll, expect, test } from 'vitest';
import * as lab from '../lab/index.mjs';

const STATE = '/var/lib/rooftop/state.json';
const CONFIG = '/etc/rooftop/rooftop.conf';
let host, mesh, gate, shed;

beforeAll(async () => {
  host = await lab.startHost();
  mesh = await lab.wiredMesh(host, { links: [['gate', 'shed']], gateways: ['gate'], routing: 'native' });
  ({ gate, shed } = mesh.nodes);
  // A hardened system, with an address of the owner's inside the pool.
  await shed.run(`
    sysctl -q net.ipv6.conf.eth0.disable_ipv6=1 net.ipv4.conf.all.rp_filter=1
    ip link set eth0 addrgenmode none
    ip link set eth0 down
    ip address add 10.9.9.9/30 dev eth0`);
  await mesh.start();
  await mesh.waitUntilConnected();
});
afterAll(() => host?.close());

const warnings = async () => (await shed.status()).warnings.map(({ message }) => message).join('\n');
const connected = () => mesh.waitFor('the nodes to reach each other', () => mesh.pingAll());
const byText = (list) => list.map(({ dev, address, prefix }) => `${dev} ${address}/${prefix}`).sort();

async function restart(meanwhile, signal = 'SIGTERM') {
  await shed.agent.kill(signal);
  await meanwhile?.();
  shed.startAgent();
  await mesh.waitFor('the agent to connect', async () => (await shed.status()).local.state === 'connected');
}

test('status gives the route, the neighbour and the interface', async () => {
  const text = await shed.rooftop('status');
  expect(text).toMatch(/^shed: connected/);
  expect(text).toMatch(/Internet +eth0 > gate \(1 hop\)/);
  expect(text).toMatch(/gate +eth0 +up/);
});

test('only root can use the control socket, even if its folder is opened up', async () => {
  expect(await shed.run(`stat -c '%a %U' /run/rooftop/control.sock ${STATE}`)).toBe('600 root\n600 root\n');
  await shed.run('chmod 755 /run/rooftop');
  const script = `
    const { ask } = await import('/run/lab/rooftop/dist/agent/daemon/control/client.js');
    process.setuid(65534);
    await ask('/run/rooftop', { op: 'snapshot' }).catch((error) => console.log(error.message));`;
  expect(await shed.run(['node', '--input-type=module', '-e', script])).toMatch(/only root may ask/);
});

test('it refuses to start twice, without a key, or without privileges', async () => {
  const twice = await shed.attempt(`rooftop run --config ${CONFIG}`);
  expect(twice).toMatchObject({ code: 1, stderr: expect.stringMatching(/another agent is running/) });
  expect((await shed.status()).local.state).toBe('connected');

  await shed.writeFile('/etc/keyless.conf', '[node]\nname = shed\n');
  const keyless = await shed.attempt('rooftop run --config /etc/keyless.conf');
  expect(keyless).toMatchObject({ code: 2, stderr: expect.stringMatching(/key/) });

  const weak = await shed.attempt(`setpriv --bounding-set=-net_admin rooftop run --config ${CONFIG}`);
  expect(weak).toMatchObject({ code: 1, stderr: expect.stringMatching(/CAP_NET_ADMIN/) });
});

test('a clean stop and a start change no address and no route', async () => {
  await mesh.waitFor('a default route', () => shed.nextHop(lab.OUTSIDE));
  const monitor = shed.spawn('exec ip -4 monitor address route');
  await lab.sleep(0.3);
  expect(await shed.agent.kill('SIGINT')).toMatchObject({ code: 0 });
  expect((await shed.attempt(`rooftop status --config ${CONFIG}`)).stderr).toMatch(/no agent is running/);
  await restart();
  await gate.agent.kill();
  gate.startAgent();
  await lab.sleep(6);
  expect(monitor.output).toBe('');
  await monitor.kill();
});

test('addresses that something removes come back, with their routes', async () => {
  const before = byText(await shed.addresses());
  await shed.run(`ip address del ${await shed.address()}/32 dev lo`);
  await shed.run('ip address flush dev eth0; ip address add 10.9.9.9/30 dev eth0');
  await connected();
  expect(byText(await shed.addresses())).toEqual(before);
});

test('after a pause, waiting hellos are read before the neighbour is given up', async () => {
  const logged = shed.log.length;
  shed.agent.signal('SIGSTOP');
  await lab.sleep(2);
  shed.agent.signal('SIGCONT');
  await lab.sleep(1);
  expect((await shed.status()).local.neighbours).toMatchObject([{ name: 'gate', state: 'up' }]);
  expect(shed.log.slice(logged)).not.toMatch(/lost/);
});

test('a wired interface may go down, vanish under another name, and be plugged in anew', async () => {
  await shed.run('ip link set eth0 down; ip link set eth0 up');
  await connected();

  await shed.run('ip link set eth0 down; ip link set eth0 name other');
  await mesh.waitFor('a warning', async () => /eth0.*no such interface/.test(await warnings()));
  await shed.run('ip link set other name eth0');
  await connected();

  await Promise.all([gate, shed].map((node) => node.run('ip link delete eth0')));
  await lab.addWire(host, [gate, 'eth0'], [shed, 'eth0']);
  await shed.run('ip address add 10.9.9.9/30 dev eth0');
  await connected();
});

test('a damaged state file is set aside, and only the stale addresses that were its own are removed', async () => {
  await restart(() => shed.run(`truncate -s 20 ${STATE}`), 'SIGKILL');
  expect(shed.agent.output).toMatch(/state.json is damaged/);
  expect(await shed.run(`stat -c %s ${STATE}.damaged`)).toBe('20\n');
  await connected();
  await mesh.waitFor('exactly the planned addresses', async () => {
    const { nodes, self } = await shed.status();
    const { address, lan, radios } = nodes.find((node) => node.id === self);
    const planned = [`lo ${address}`, `lo ${lan}`, `eth0 ${radios[0].address}`, 'eth0 10.9.9.9/30'];
    expect(byText(await shed.addresses())).toEqual(planned.sort());
    return true;
  });
});

test.for([
  ['full', 'size=16k', 'cat /dev/zero >/var/lib/rooftop/filler || true', 'rm /var/lib/rooftop/filler'],
  ['read-only', 'ro', '', 'mount -o remount,rw /var/lib/rooftop'],
])('a %s disk is only a warning, which ends when the disk is mended', async ([fault, options, spoil, mend]) => {
  await restart(() => shed.run(`mount -t tmpfs -o ${options} disk /var/lib/rooftop\n${spoil}`));
  await mesh.waitFor('a warning', async () => (await warnings()).includes(`the disk is ${fault}`));
  await connected();
  await shed.run(mend);
  await mesh.waitFor('the warning to end', async () => !(await warnings()).includes('the disk is'));
  expect(JSON.parse(await shed.readFile(STATE))).toHaveProperty('version');
});

test('a port in use costs only the status page; logs can be JSON; systemd hears of readiness and life', async () => {
  await shed.configure({ log: { format: 'json' } });
  await shed.agent.kill();
  await shed.serve(['node', '-e', "require('net').createServer().listen(8080, '127.0.0.1')"], 8080);
  // The package's own test runs under the real systemd.
  await shed.writeFile('/run/lab/bin/systemd-notify', '#!/bin/sh\necho "$1" >>"$NOTIFY_SOCKET"\n', '755');
  const env = { NOTIFY_SOCKET: '/run/notify', WATCHDOG_USEC: '1500000' };
  shed.agent = shed.spawn(['rooftop', 'run', '--config', CONFIG], { env });

  await mesh.waitFor('a warning', async () => /status page.*in use/.test(await warnings()));
  await mesh.waitFor('the watchdog', async () => /READY=1.*WATCHDOG=1/s.test(await shed.readFile('/run/notify')));
  await connected();
  const lines = shed.agent.stderr.trim().split('\n');
  for (const line of lines) expect(Object.keys(JSON.parse(line))).toEqual(['time', 'level', 'message']);
});

test('with another pool, the old addresses go', async () => {
  await shed.agent.kill();
  await shed.configure({ mesh: { pool: '172.20.0.0/16', domain: 'hill' } });
  shed.startAgent();
  const old = async () => byText(await shed.addresses()).filter((each) => each.includes(' 10.'));
  await mesh.waitFor("only the owner's to be left", async () => (await old()).join() === 'eth0 10.9.9.9/30');
});
