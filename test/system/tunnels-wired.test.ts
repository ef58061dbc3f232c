// Islands that join through WireGuard, on real daemons behind real NAT. The host's kernel may need wireguard-go.
import { afterAll, beforeAll, expect, test } from 'vitest';
import { dashboardOn } from './daemon/dashboard.js';
import * as lab from './lab/index.mjs';

const { OUTSIDE, tunnelsOf } = lab;
const PORT = 51820;
const UNROUTED = '10.254.254.254';
/** Whatever is neither the tunnel nor a gateway's check of its line, and any fragment. */
const STRAY = `ip and not udp port ${PORT} and not host ${OUTSIDE} and not icmp or net 10.0.0.0/8 or ip[6] & 0x20 != 0`;

let host, released;
beforeAll(async () => {
  [host, released] = await Promise.all([lab.startHost(), lab.releasedProgram('b4e639b')]);
});
afterAll(() => host?.close());

const warningsAt = async (node) => (await node.snapshot()).warnings.map(({ message }) => message).join('\n');
const warns = (mesh, node, text) => mesh.waitFor(`"${text}"`, async () => (await warningsAt(node)).includes(text));

/** `hub` has a public address and `farside` a line behind NAT. Each has a house on a cable. */
async function twoIslands(context, { routing = 'native', gateways = ['hub', 'farside'] } = {}) {
  const links = [
    ['hub', 'hubhouse'],
    ['farside', 'farhouse'],
  ];
  const mesh = (await lab.wiredMesh(host, { links, routing })).endWith(context);
  const { hub, farside } = mesh.nodes;
  const internet = await lab.addInternet(host);
  const [near, far] = [await internet.addPublicLine(hub), await internet.addNatLine(farside)];
  for (const name of gateways) await mesh.nodes[name].configure({ node: { gateway: 'yes' } });
  await hub.configure({ tunnels: { listen: PORT } });
  await farside.configure({ tunnels: { connect: `${near.address}:${PORT}` } });
  return { mesh, internet, near, far, ...mesh.nodes };
}

async function secondsUntilConnected(mesh, what) {
  const started = performance.now();
  await mesh.waitUntilConnected({ seconds: 90 });
  console.log(`${what}: connected after ${((performance.now() - started) / 1000).toFixed(0)} s`);
}

/** Starts to record a port of `box`. The function that it gives ends that, and gives what a filter finds there. */
async function record(box, port) {
  const tcpdump = box.spawn(`exec tcpdump -Z root -nU --immediate-mode -i ${port} -w /run/line.pcap`);
  await lab.waitFor('tcpdump', () => tcpdump.output.includes('listening'));
  return async (filter) => {
    await tcpdump.kill('SIGINT');
    return box.run(['tcpdump', '-nr', '/run/line.pcap', filter]);
  };
}

test.concurrent.for(['native', 'frr'])(
  'an island behind NAT joins unseen, keeps its own way out, and is back after its line or the hub restarts (%s)',
  async (routing, context) => {
    const { mesh, internet, far, hub, farside, farhouse, hubhouse } = await twoIslands(context, { routing });
    await farside.configure({ gateway: { backup: 'yes' } });
    const whileJoining = await record(internet.box, far.port);
    await mesh.start();
    await secondsUntilConnected(mesh, `${routing}, first`);
    await lab.waitUntilSettled(mesh, hub, { quiet: 4 });

    const [secret, target] = [Buffer.from('plain words'), await hubhouse.address()];
    await farhouse.run(['ping', '-c2', '-i0.2', '-s', '1392', '-M', 'do', '-p', secret.toString('hex'), target]);
    // As routes come one by one, a request can arrive before the way back is known.
    await hubhouse.run(`ip address add ${UNROUTED}/32 dev lo`);
    expect(await hubhouse.ping(await farside.address(), { from: UNROUTED })).toBe(false);
    await hubhouse.run(`ip address del ${UNROUTED}/32 dev lo`);
    expect(await whileJoining(STRAY)).toBe('');
    const line = Buffer.from(await internet.box.run('base64 /run/line.pcap'), 'base64').toString('latin1');
    expect(line.length).toBeGreaterThan(4 * 1420);
    const words = [secret.toString(), 'farside', 'hubhouse', 'mesh-', 'rooftop'];
    expect(words.filter((word) => line.includes(word))).toEqual([]);

    expect(await mesh.nextHops()).toMatchObject({ farhouse: { to: 'farside/eth0' }, farside: null, hub: null });
    expect(await farhouse.ping(OUTSIDE)).toBe(true);
    const tunnels = (await hubhouse.snapshot()).links.filter(({ tunnel }) => tunnel);
    expect(tunnels).toMatchObject([{ role: 'backup', state: 'up', tunnel: { roundTrip: expect.any(Number) } }]);

    const pings = await lab.startPinging(farhouse, hubhouse, { perSecond: 5 });
    await hub.restartAgent();
    await farside.restartAgent();
    await lab.sleep(10);
    expect((await pings.stop()).lost).toBe(0);

    await far.line.cut();
    await warns(mesh, farside, 'is down: nothing answers there');
    await far.renumber();
    await far.line.mend();
    await secondsUntilConnected(mesh, `${routing}, after the line`);

    const whileApart = await record(internet.box, far.port);
    const callers = [farside, farhouse].map((node) => node.spawn(['ping', '-i0.2', target]));
    await hub.powerOff();
    await mesh.waitFor('the route to go', async () => (await farside.nextHop(target))?.dev === 'wan0', { seconds: 90 });
    await lab.sleep(2);
    await hub.start();
    await secondsUntilConnected(mesh, `${routing}, after the hub`);
    await Promise.all(callers.map((ping) => ping.kill()));
    expect(await whileApart(STRAY)).toBe('');
    expect([(await tunnelsOf(hub)).length, await warningsAt(farside)]).toEqual([
      1,
      expect.not.stringContaining('tunnel'),
    ]);
  },
);

test.concurrent.for(['native', 'frr'])(
  'a house of release 0.1.0 is online through a narrow tunnel, which keeps to the line and follows a name (%s)',
  async (routing, context) => {
    const { mesh, internet, near, far, hub, farside, farhouse } = await twoIslands(context, {
      routing,
      gateways: ['hub'],
    });
    farhouse.program = released;
    const name = (address) => farside.writeFile('/etc/hosts', `${address} hub.farm.test\n`);
    await name(near.address);
    await farside.configure({ tunnels: { connect: `hub.farm.test:${PORT}` } });
    await far.router.run('ip link set dsl mtu 1400');
    await internet.box.run(`ip link set ${far.port} mtu 1400`);
    await mesh.start();
    await mesh.waitUntilConnected({ seconds: 90 });
    await mesh.waitFor('the Internet', () => farhouse.ping(OUTSIDE));
    expect([...(await tunnelsOf(hub)), ...(await tunnelsOf(farside))].map(({ mtu }) => mtu)).toEqual([1340, 1340]);

    await lab.serveIperf(internet.box);
    const download = await lab.iperf(farhouse, OUTSIDE, ['--reverse', '--bytes', '1M']);
    expect(download.start.tcp_mss_default).toBeLessThanOrEqual(1300);
    expect((await tunnelsOf(farside))[0].stats64.rx.bytes).toBeGreaterThan(1e6);
    expect((await farside.nextHop(OUTSIDE)).dev).toBe('wan0');

    await name(await near.renumber());
    await mesh.waitFor('the new address', () => farside.log.includes('at 203.0.113.3:'), { seconds: 60 });
    await mesh.waitFor('the Internet again', () => farhouse.ping(OUTSIDE), { seconds: 60 });
  },
);

test.concurrent('a tunnel that loses its way out does not run over itself', async (context) => {
  const { mesh, near, far, hub, farside, farhouse } = await twoIslands(context);
  await farside.configure({ tunnels: { connect: null } });
  await farhouse.configure({ tunnels: { connect: `${near.address}:${PORT}` } });
  await mesh.start();
  await mesh.waitUntilConnected();
  await lab.waitUntilSettled(mesh, hub, { quiet: 4 });
  const warned = async (node) => (await node.attempt(['rooftop', 'doctor'])).stdout.includes('While a tunnel is down');
  expect([await warned(farside), await warned(hub)]).toEqual([true, false]);
  const [{ ifname }] = await tunnelsOf(farhouse);
  const inside = farhouse.spawn(`exec tcpdump -Z root -nl -i ${ifname} host ${near.address}`);
  await mesh.waitFor('tcpdump', () => inside.output.includes('listening'));
  // For a moment routing does the same by itself, when the island's gateway goes.
  await farhouse.run(['ip', 'route', 'add', near.address, 'dev', ifname]);
  await far.line.cut();
  await warns(mesh, farhouse, 'is down: nothing answers there');
  expect(inside.stdout).toBe('');
  await farhouse.run(['ip', 'route', 'delete', near.address]);
  await far.line.mend();
  await mesh.waitUntilConnected({ seconds: 90 });
});

test.concurrent('one dashboard sees and steers both islands, and revocation closes the tunnel', async (context) => {
  const { mesh, near, hub, farside, farhouse } = await twoIslands(context);
  await lab.enrol(mesh, '--routing', 'native');
  const append = (node, line) => node.file('appendFileSync', lab.CONFIG_FILE, `\n[tunnels]\n${line}\n`);
  await append(hub, `listen = ${PORT}`);
  await append(farside, `connect = [${near.address6}]:${PORT}, ${near.address}:${PORT}`);
  await mesh.start();
  await mesh.waitUntilConnected();
  await warns(mesh, farside, `the tunnel to [${near.address6}]:${PORT} is down`);

  const { call } = await dashboardOn(hub, '--poll', '1', '--operator-key', lab.OPERATOR_KEY);
  // Only that node knows its traffic, so the dashboard has asked it through the tunnel.
  const history = `nodes/${(await farhouse.snapshot()).self}/history`;
  await mesh.waitFor("farhouse's traffic", async () => Math.max(...(await call(history)).sent) > 0);
  await call('settings', { settings: { lanLimit: 8 }, basedOn: 0 });
  await mesh.waitFor('the settings', async () => (await farhouse.snapshot()).settings?.serial === 1);

  await lab.order(hub, 'revoke', 'farside');
  await mesh.waitFor('the tunnel to close', async () => (await tunnelsOf(hub)).length === 0, { seconds: 10 });
  await farside.powerOff();
  await farside.run('rm -rf /var/lib/rooftop/*');
  await farside.start();
  await warns(mesh, farside, 'the hub says that this node is revoked');
  expect(await tunnelsOf(hub)).toEqual([]);

  await lab.order(hub, 'identity', 'restore', 'farside');
  await mesh.waitUntilConnected();
});

test.concurrent('a hub with no other interface takes members over IPv6, and no stranger', async (context) => {
  const mesh = new lab.Mesh(host, { routing: 'native' }).endWith(context);
  const internet = await lab.addInternet(host);
  const hub = await mesh.addNode('hub', { config: { tunnels: { listen: PORT } } });
  const { address6 } = await internet.addPublicLine(hub);
  for (const [name, config] of Object.entries({
    east: { node: { gateway: 'yes' } },
    west: {},
    stranger: { mesh: { key: lab.newKey() } },
  })) {
    await internet.addPublicLine(
      await mesh.addNode(name, { config: { ...config, tunnels: { connect: `[${address6}]:${PORT}` } } }),
    );
  }
  await mesh.start();
  await mesh.waitUntilConnected({ names: ['hub', 'east', 'west'] });
  await warns(mesh, mesh.nodes.stranger, "that it has this network's key");
  expect(await tunnelsOf(hub)).toHaveLength(2);
  expect(await internet.box.ping('203.0.113.2')).toBe(true);

  await hub.configure({ tunnels: { listen: null } });
  await hub.restartAgent();
  await mesh.waitFor(
    'its tunnels to go',
    async () => !/rtun|lookup 115|rooftop_tunnels/.test(await hub.run('ip link; ip rule; nft list tables')),
  );
});

test.concurrent(
  'without wg the mesh runs on with a warning, installing it is enough, and doctor is right',
  async (context) => {
    const { mesh, hub, farside } = await twoIslands(context);
    // This is not the address that the hub's kernel would answer from.
    await farside.configure({ tunnels: { connect: `203.0.113.5:${PORT}` } });
    await farside.run(`
    mkdir /run/hidden /run/hidden.work
    mknod /run/hidden/wg c 0 0
    mount -t overlay -o lowerdir=/usr/bin,upperdir=/run/hidden,workdir=/run/hidden.work overlay /usr/bin`);
    await mesh.start();
    await mesh.waitUntilConnected({ names: ['farside', 'farhouse'] });
    await warns(mesh, farside, 'no tunnels: wg is not installed; install it (apt install wireguard-tools)');
    expect((await farside.attempt(['rooftop', 'doctor'])).stdout).toContain('Install the package wireguard-tools.');
    await farside.run('umount -l /usr/bin');
    await hub.run('ip address add 203.0.113.5/29 dev wan0');
    await mesh.waitUntilConnected({ seconds: 90 });
    await lab.waitUntilSettled(mesh, hub, { quiet: 4 });
    expect((await farside.attempt(['rooftop', 'doctor'])).stdout).toMatch(/^(?![^]*PROBLEM)[^]*Using .*rtun-/);

    await hub.run(`nft 'table inet own { chain in { type filter hook input priority 0; udp dport ${PORT} drop; }; }'`);
    expect((await hub.attempt(['rooftop', 'doctor'])).stdout).toContain(`drops tunnels (UDP port ${PORT}) on wan0`);
  },
);
