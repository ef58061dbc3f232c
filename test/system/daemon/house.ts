// Internet for a house two hops from its gateway. The tests share one mesh, and run in order.
import { afterAll, beforeAll, expect, test } from 'vitest';
import { emptySettings } from '../../../agent/settings/validate.js';
import { generateOperatorKey, signSettings } from '../../../agent/settings/document.js';
import * as lab from '../lab/index.mjs';

const FIXTURES = `${lab.REPOSITORY}/test/fixtures/daemon`;
const SECOND_RESOLVER = '198.51.100.53';
const operator = generateOperatorKey();
let host, mesh, gate, far, client;
let serial = 0;

beforeAll(async () => {
  host = await lab.startHost();
  mesh = await lab.wiredMesh(host, {
    links: [
      ['gate', 'relay'],
      ['relay', 'far'],
    ],
    gateways: ['gate'],
    config: { mesh: { operator_key: Buffer.from(operator.publicKey).toString('hex') }, log: { level: 'debug' } },
  });
  ({ gate, far } = mesh.nodes);
  client = await mesh.addLanClient('far');
  await gate.writeFile('/etc/resolv.conf', `nameserver ${lab.OUTSIDE}\n`);
  await far.writeFile('/etc/resolv.conf', '');
  await gate.outside.run(`ip address add ${SECOND_RESOLVER}/24 dev eth0`);
  for (const [address, answer] of [
    [lab.OUTSIDE, '203.0.113.1'],
    [SECOND_RESOLVER, '203.0.113.2'],
  ]) {
    gate.outside.spawn(
      `exec dnsmasq -k -C /dev/null -z -R --pid-file= --listen-address=${address} --address=/farm.test/${answer}`,
    );
  }
  await gate.outside.serve(['node', `${FIXTURES}/transfer.mjs`, 'serve'], 5001);
  await mesh.start();
  await mesh.waitUntilConnected();
});
afterAll(() => host?.close());

const transfer = async (role) => (await client.run(['node', `${FIXTURES}/transfer.mjs`, role, lab.OUTSIDE])).trim();
const takeLease = () => client.run(`busybox udhcpc -fqn -t 3 -T 2 -i eth0 -s ${FIXTURES}/lease.sh`);
const resolves = (answer) => async () =>
  (await client.run('getent ahostsv4 farm.test', { env: { RES_OPTIONS: 'timeout:1 attempts:1' } })).startsWith(answer);
const dnsmasqPid = async (node) => (await node.readFile('/run/rooftop/dnsmasq.pid')).split(' ')[0];
const hasDefault = async () => (await far.nextHop(lab.OUTSIDE)) !== null;

function publish(values) {
  const document = signSettings({ ...emptySettings(), serial: ++serial, ...values }, operator.privateKey);
  const request = JSON.stringify({ op: 'publish-settings', document: document.toString('base64') });
  const script = `import('/run/lab/rooftop/dist/agent/daemon/control/client.js').then((m) => m.ask('/run/rooftop', ${request}))`;
  return gate.run(['node', '-e', script]);
}

test('a client on a far LAN gets a lease, and reaches a host behind NAT', async () => {
  await mesh.waitFor('a lease', () => takeLease().then(() => true));
  const { nodes, self } = await far.status();
  const router = nodes.find((node) => node.id === self).lan.split('/')[0];
  expect(await client.nextHop(lab.OUTSIDE)).toEqual({ dev: 'eth0', via: router });
  await mesh.waitFor('the outside to answer', () => client.ping(lab.OUTSIDE));
  expect(await transfer('who')).toBe('198.51.100.2');
});

test("with no DNS servers set, names resolve through the gateway's cache", async () => {
  await mesh.waitFor('a name to resolve', resolves('203.0.113.1'));
  const asked = await gate.outside.attempt('busybox timeout 2 busybox nslookup farm.test 198.51.100.2');
  expect(asked.stdout, 'the upstream network must get no answers').not.toContain('203.0.113.1');
});

test('the status page is on loopback and the LAN, and not upstream', async () => {
  const { via } = await client.nextHop(lab.OUTSIDE);
  const page = (box, address) => box.attempt(`busybox wget -qO- http://${address}:8080/api/snapshot`);
  const { local } = JSON.parse((await page(client, via)).stdout);
  expect(local.routing.module).toBe('frr');
  expect(local.traffic.find(({ radio }) => radio === 'eth0').received).toBeGreaterThan(0);
  expect((await page(far, '127.0.0.1')).code).toBe(0);
  expect((await page(gate.outside, '198.51.100.2')).stderr).toMatch(/refused/);
});

test('settings choose the DNS servers and limit the LAN both ways, until they are lifted', async () => {
  await publish({ dns: [SECOND_RESOLVER], lanLimit: 4 });
  await mesh.waitFor('the new server to be used', resolves('203.0.113.2'));
  await mesh.waitFor('the limit', () => far.log.includes('limited to 4 Mbit/s'));
  for (const direction of ['down', 'up']) {
    const mbits = Number(await transfer(direction));
    expect(mbits, direction).toBeGreaterThan(1);
    expect(mbits, direction).toBeLessThan(5);
  }

  await publish({ dns: [SECOND_RESOLVER] });
  await mesh.waitFor('the limit to go', () => far.log.includes('no longer limited'));
  expect(await far.run('tc qdisc show; tc filter show dev lan0 ingress; ip link')).not.toMatch(/tbf|mirred|rooftop-up/);
  expect(await client.ping(lab.OUTSIDE)).toBe(true);
});

test('dnsmasq is started again when it dies, and adopted when its agent was killed', async () => {
  const first = await dnsmasqPid(far);
  await far.run(['kill', '-KILL', first]);
  await mesh.waitFor('a new dnsmasq', async () => (await dnsmasqPid(far)) !== first);
  const second = await dnsmasqPid(far);
  await far.agent.kill('SIGKILL');
  far.startAgent();
  await mesh.waitFor('the agent to be back', async () => (await far.snapshot()).local.latency !== null);
  expect(await dnsmasqPid(far)).toBe(second);
  await far.run(['kill', '-KILL', second]);
  await mesh.waitFor('another dnsmasq', async () => (await dnsmasqPid(far)) !== second);
  await mesh.waitFor('a name to resolve', resolves('203.0.113.2'));
  await takeLease();
});

test('FRR gets its config back after a restart', async () => {
  await far.stopFrr();
  await mesh.waitFor('status to say so', async () => /ospfd/.test(JSON.stringify((await far.status()).warnings)));
  await far.startFrr();
  await mesh.waitFor('the outside to answer', () => client.ping(lab.OUTSIDE));
});

test('a gateway withdraws its default route while it has none of its own', async () => {
  await gate.run('ip route del default');
  await mesh.waitFor('the default route to go', async () => !(await hasDefault()));
  expect(await gate.rooftop('status')).toMatch(/no default route/);
  await gate.run(`ip route add default via ${lab.OUTSIDE}`);
  await mesh.waitFor('the outside to answer', () => client.ping(lab.OUTSIDE));
});

test('no secret is in a log, in status, on a command line or in a file that others can read', async () => {
  const ospf = /md5 (\w+)/.exec(await far.readFile('/etc/frr/ospfd.conf'))[1];
  const secrets = [mesh.key.slice(0, 16), Buffer.from(mesh.key, 'hex').toString('base64').slice(0, 16), ospf];
  const texts = [await host.run('ps -eww -o args')];
  for (const node of mesh.all)
    texts.push(node.log, await node.rooftop('status'), await node.rooftop('status', '--json'));
  for (const secret of secrets) expect(texts.join('\n')).not.toContain(secret);

  const folders = '/etc/rooftop /etc/frr /var/lib/rooftop /run/rooftop /run/frr';
  const holders = (filter) =>
    far.run(
      `find ${folders} -type f ${filter} -exec grep -lF ${secrets.map((each) => `-e ${each}`).join(' ')} {} + || true`,
    );
  expect(await holders('')).toContain('rooftop.conf');
  expect(await holders('-perm -o=r')).toBe('');
});

test("NAT, DHCP and DNS can each be turned off, and others' tables are left alone", async () => {
  await gate.run('nft add table ip theirs');
  await Promise.all([gate.agent.kill(), far.agent.kill()]);
  expect(await gate.run('nft list tables'), 'NAT outlasts a stop').toMatch(/ip rooftop$/m);
  await gate.configure({ gateway: { nat: 'no' }, lan: { dns: 'no' } });
  await far.configure({ lan: { dhcp: 'no' } });
  for (const node of [gate, far]) node.startAgent();

  await mesh.waitFor('NAT to go', async () => !/ip rooftop$/m.test(await gate.run('nft list tables')));
  expect(await gate.run('nft list tables')).toContain('theirs');
  await mesh.waitFor('the DNS cache alone', async () => /^(?![^]*:67 )[^]*:53 /.test(await far.run('ss -uln')));
  await mesh.waitFor('no DNS cache', async () => !/:53 /.test(await gate.run('ss -uln')));
});
