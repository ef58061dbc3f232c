// The operators' SSH keys, the nodes' names and the splash page's logo, with real sshd, ssh and dnsmasq. The tests run in order.
import { afterAll, beforeAll, expect, test } from 'vitest';
import { sha256Of } from '../../text/sha256.js';
import { madeLogo } from '../fixtures/web/wifi.js';
import * as lab from './lab/index.mjs';

const KEYS = '/run/lab/keys';
const DROP_IN = '/etc/ssh/sshd_config.d/rooftop.conf';
const ALLOWS = { ssh: { keys: 'yes' } };
let host, mesh, gate, shed, relay, laptop, far, router, resolver;

const until = (what, check) => mesh.waitFor(what, check, { seconds: 45, every: 0.5 });
const lanOf = async (node) => {
  const { self, nodes } = await node.snapshot();
  return nodes.find(({ id }) => id === self).lan.split('/')[0];
};
const lookUp = async (box, name) => (await box.attempt(['getent', 'ahostsv4', name])).stdout.split(' ')[0];
const leadsTo = (box, name, node) => until(name, async () => (await lookUp(box, name)) === (await lanOf(node)));

async function logsIn(key, target, from = laptop) {
  const options = ['BatchMode=yes', 'StrictHostKeyChecking=no', 'UserKnownHostsFile=/dev/null', 'ConnectTimeout=10'];
  const ssh = ['ssh', '-F', 'none', ...options.map((option) => `-o${option}`), '-i', `${KEYS}/${key}`];
  const { code, stderr } = await from.attempt([...ssh, `root@${target}`, 'true']);
  if (code !== 0 && !stderr.includes('Permission denied')) throw new Error(stderr);
  return code === 0;
}

const publish = (...flags) =>
  laptop.run(['rooftop', 'settings', 'publish', '--key', `${KEYS}/operator`, '--node', 'gate.internal', ...flags]);

beforeAll(async () => {
  host = await lab.startHost();
  const made = await host.run(`
    mkdir ${KEYS}; cd ${KEYS}
    for name in alice owner; do ssh-keygen -qt ed25519 -N '' -C $name@laptop -f $name; done
    ssh-keygen -qt ecdsa -N '' -f bob; ssh-keygen -ef bob.pub >bob.txt
    rooftop settings keygen operator`);
  mesh = await lab.wiredMesh(host, {
    links: [
      ['gate', 'relay'],
      ['relay', 'shed'],
    ],
    gateways: ['gate'],
    routing: 'native',
    config: { mesh: { operator_key: /[\da-f]{64}/.exec(made)[0] }, firewall: { policy: 'closed' } },
  });
  ({ gate, shed, relay } = mesh.nodes);
  [laptop, far, router] = [await mesh.addLanClient('gate'), await mesh.addLanClient('shed'), gate.outside];
  await gate.configure(ALLOWS, { firewall: { dashboard: lab.OUTSIDE } });
  await shed.configure(ALLOWS);
  await relay.configure({ node: { name: 'Peña Alta' } });
  await relay.run(': >/etc/resolv.conf');
  resolver = router.spawn(
    `exec dnsmasq -k -C /dev/null -z -R --pid-file= -q -8 - -a ${lab.OUTSIDE} --address=/#/${lab.OUTSIDE}`,
  );
  for (const node of [shed, relay]) {
    // Debian's own sshd_config, and a home for root that is this node's alone.
    await node.run(`
      mkdir -p /run/sshd /var/owner
      sed -i 's|^\\(root:.*:\\)/root:|\\1/var/owner:|' /etc/passwd
      install -D -m 600 ${KEYS}/owner.pub /var/owner/.ssh/authorized_keys
      cp /usr/share/openssh/sshd_config /etc/ssh/sshd_config
      ssh-keygen -A`);
    await node.serve(['/usr/sbin/sshd', '-D', '-e'], 22);
  }
  await mesh.start();
  await mesh.waitUntilConnected();
  for (const client of [laptop, far]) await until('a lease', () => lab.takeLease(client));
});
afterAll(() => host?.close());

test('every house finds every node by name, and so does a node that has no other resolver', async () => {
  for (const box of [laptop, far, relay]) {
    for (const [name, node] of Object.entries({ gate, shed, 'pena-alta': relay }))
      await leadsTo(box, `${name}.internal`, node);
  }
  await leadsTo(far, 'rooftop.internal', shed);
  const { self } = await laptop.json('curl -fsS http://pena-alta.internal:8080/api/snapshot');
  for (const name of ['pena-alta', 'shed', 'gate']) {
    expect(await laptop.run(`curl -fsSL http://${name}.internal/`)).toContain('status.js');
  }
  expect(self).toBe((await relay.snapshot()).self);
  await leadsTo(far, `${self}.internal`, relay);
});

test('no query for such a name goes upstream', async () => {
  for (const box of [laptop, far, relay]) {
    expect(await lookUp(box, 'nobody.internal')).toBe('');
    await box.attempt('getent ahostsv6 shed.internal');
  }
  await until('another name to be asked for', async () => (await lab.resolves(far)) && /farm/.test(resolver.output));
  expect(resolver.output).not.toContain('.internal');
});

test('published keys log in on the nodes that allow it, until they are withdrawn', async () => {
  expect(await logsIn('alice', 'shed.internal')).toBe(false);
  await publish('--ssh-key', `${KEYS}/alice.pub`, `${KEYS}/bob.txt`, '--wait', '30');
  await until('the key', () => logsIn('alice', 'shed.internal'));
  expect(await logsIn('bob', 'shed.internal')).toBe(true);
  expect(await logsIn('alice', 'pena-alta.internal')).toBe(false);

  await publish('--withdraw-ssh-key', 'alice@laptop');
  await until('the withdrawal', async () => !(await logsIn('alice', 'shed.internal')));
  expect([await logsIn('bob', 'shed.internal'), await logsIn('owner', 'shed.internal')]).toEqual([true, true]);
});

test("the gateway lets the dashboard's machine through to sshd", async () => {
  await router.run(`ip route add ${await lanOf(shed)} via 198.51.100.2`);
  expect(await logsIn('bob', await lanOf(shed), router)).toBe(true);
});

test('a logo reaches every node through closed firewalls, and one that was off when it returns', async () => {
  const [first, second] = [madeLogo(250, 1), madeLogo(250, 2)];
  const publishLogo = async (picture) => {
    await host.run(`echo ${picture.toString('base64')} | base64 -d >${KEYS}/logo.png`);
    await publish('--public-wifi', 'Valley guests', '--splash-logo', `${KEYS}/logo.png`);
  };
  const holds = (node, picture) =>
    until('the logo', async () => {
      const { stdout } = await node.attempt(['sha256sum', `/var/lib/rooftop/logos/${sha256Of(picture)}`]);
      return stdout.startsWith(sha256Of(picture));
    });
  await publishLogo(first);
  for (const node of [gate, relay, shed]) await holds(node, first);
  await shed.agent.kill();
  await publishLogo(second);
  shed.startAgent();
  await holds(shed, second);
});

test("a node's meshviewer.json has the clients of the others", async () => {
  await until('their counts', async () => {
    const { nodes } = JSON.parse(await relay.rooftop('graph', '--format', 'meshviewer'));
    return nodes.filter(({ clients, clients_other }) => clients === 1 && clients_other === 1).length === 2;
  });
});

test('names move to other addresses, with the same dnsmasq', async () => {
  const dnsmasq = () => gate.readFile('/run/rooftop/dnsmasq.pid');
  const before = await dnsmasq();
  for (const [node, name] of [
    [relay, 'shed'],
    [shed, 'mill'],
  ]) {
    await node.configure({ node: { name } });
    await node.agent.kill('SIGKILL');
    node.startAgent();
  }
  await leadsTo(laptop, 'shed.internal', relay);
  await leadsTo(laptop, 'mill.internal', shed);
  expect(await lookUp(laptop, 'pena-alta.internal')).toBe('');
  expect(await dnsmasq()).toBe(before);
});

test('keys outlast the agent, and go when the node no longer allows them, even with no mesh in reach', async () => {
  await relay.agent.kill();
  await shed.agent.kill();
  expect(await logsIn('bob', 'rooftop.internal', far)).toBe(true);
  await shed.configure({ ssh: { keys: 'no' } });
  shed.startAgent();
  await until('the refusal', async () => !(await logsIn('bob', 'rooftop.internal', far)));
  expect(await logsIn('owner', 'rooftop.internal', far)).toBe(true);
  expect(await shed.file('existsSync', DROP_IN)).toBe(false);
  expect(await shed.readFile('/var/owner/.ssh/authorized_keys')).toBe(await host.readFile(`${KEYS}/owner.pub`));
});

test("an owner's own AuthorizedKeysCommand is left in force, and status says so", async () => {
  await gate.agent.kill();
  await gate.run("echo 'AuthorizedKeysCommand /bin/true' >>/etc/ssh/sshd_config");
  gate.startAgent();
  await until('a warning', async () => /only one AuthorizedKeysCommand/.test(await gate.rooftop('status', '--json')));
  expect(await gate.file('existsSync', DROP_IN)).toBe(false);
});
