import { afterAll, beforeAll, expect, test } from 'vitest';
import { accept, fetchFrom, PORTAL } from '../daemon/guests.js';
import { Box, CONFIG_FILE, Mesh, OUTSIDE, WifiClient, bootVm, newKey, tunnelsOf, waitFor } from '../lab/index.mjs';
import { WITH_FRR, WITH_WIFI, WITH_WIREGUARD_GO, makePackages, scratchFolder } from './prepare.js';

/** Each test goes on from the one before, as an installer would. */
export function debianTests(root: () => Promise<string>) {
  const work = scratchFolder('deb');
  let vm, roof, mesh, gate, first, second, spare, phone;

  const journal = async () => `${await roof.run('journalctl -u rooftop --no-pager -n 60')}\n${await mesh.describe()}`;
  const install = (deb) => roof.run(['dpkg', '-i', `/host${deb}`], { seconds: 300 });
  const service = async (property) => (await roof.run(`systemctl show -P ${property} rooftop`)).trim();
  const addresses = async () => (await roof.run('ip -4 -o address show scope global')).match(/\S+\s+inet \S+/g).sort();
  // Two nodes cannot but depend on each other.
  const troubles = ({ warnings }) => warnings.filter(({ code }) => code !== 'single-point-of-failure');
  const until = (what, check) => waitFor(what, check, { seconds: 180, every: 2, explain: journal });
  const reaches = (address) => until(`an answer from ${address}`, () => roof.run(`ping -nc1 -w2 ${address}`));

  beforeAll(async () => {
    const make = (revision) => makePackages(`${work}/${revision}`, `--arch amd64 --format deb --revision ${revision}`);
    [[first], [second]] = [await make(1), await make(2)];
    vm = await bootVm({ radios: WITH_WIFI ? 4 : 2, root: await root() });
    roof = vm.system;
    const config = { mesh: { domain: 'valley', channels: '1, 6, 11', encryption: 'sae' } };
    mesh = new Mesh(vm, { routing: 'native', config });
    gate = await mesh.addNode('gate', { gateway: true, config: { tunnels: { listen: 51820 } } });
    if (WITH_WIREGUARD_GO) await vm.run('modprobe tun');
    for (const root of WITH_WIREGUARD_GO ? [vm, roof] : []) {
      await root.run('mkdir -p /etc/modprobe.d; echo install wireguard /bin/false >/etc/modprobe.d/wireguard.conf');
    }
    await vm.air.connect([await mesh.addRadio('gate/wlan0'), await vm.air.addRadio(null, 'wlan0')]);
    // Until they are needed, the service must not see them.
    if (WITH_WIFI) spare = await vm.air.addRadio(gate.outside, 'wlan1');
    if (WITH_WIFI) phone = await WifiClient.near(vm, 'phone', spare);
  });

  afterAll(() => vm?.close());

  test('the .deb installs with no Node, npm, compiler or network, and says what to do next', async () => {
    expect(await roof.run('command -v node npm cc || true')).toBe('');
    expect(await install(first)).toContain('rooftop init');
    expect(await service('UnitFileState')).toBe('enabled');
    expect(await service('ActiveState')).toBe('inactive');
    await roof.run('cd /usr/share; ls man/man8/rooftop.8.gz doc/rooftop/install.md doc/rooftop/examples/rooftop.conf');
  });

  test('the service is set up through its page, joins an encrypted mesh, and the house gets a lease', async () => {
    await mesh.start();
    const house = await Box.create(vm, 'house');
    await vm.run(`ip link add lan0 type veth peer name eth0 netns ${house.namespace}`);
    const code = await gate.rooftop('init', '--show-code');
    await house.run('ip link set eth0 up');
    await roof.run('systemctl start rooftop');
    const log = () => roof.run('journalctl -u rooftop -o cat');
    const [, page, subnet] = await until('set-up', async () => /offered on lan0.*\((([\d.]+)\.1)\)/.exec(await log()));
    await house.run(`ip address add ${subnet}.2/24 dev eth0`);
    const answers = { network: 'join', code, name: 'shed', country: 'NZ', placement: 'outdoor', 'gain.wlan0': '8' };
    const form = JSON.stringify({ ...answers, 'port.lan0': 'lan', password: 'ladder and spanner' });
    const post = [
      'curl',
      '-sS',
      '--retry',
      '5',
      '--retry-connrefused',
      '--json',
      form,
      `http://${page}/api/installer/save`,
    ];
    expect(await house.json(post)).toMatchObject({ name: 'shed', domain: 'valley' });
    await reaches(OUTSIDE);
    const status = await roof.json('rooftop status --json');
    expect(status.nodes.map(({ name, online }) => [name, online])).toEqual([
      ['gate', true],
      ['shed', true],
    ]);
    expect(troubles(status)).toEqual([]);
    expect(await roof.run(['stat', '-c', '%a %U', CONFIG_FILE])).toBe('600 root\n');
    const lease = await house.run('busybox udhcpc -i eth0 -n -q -t 15 -T 2 -s /bin/true 2>&1');
    expect(lease).toContain(`obtained from ${status.nodes[1].lan.split('/')[0]}`);
  });

  test('the agent runs without the rest of root, and feeds the watchdog', async () => {
    const status = await roof.readFile(`/proc/${await service('MainPID')}/status`);
    const held = BigInt(`0x${/CapEff:\s*(\w+)/.exec(status)[1]}`);
    const [CAP_SYS_MODULE, CAP_SYS_ADMIN] = [16n, 21n];
    expect(held & ((1n << CAP_SYS_MODULE) | (1n << CAP_SYS_ADMIN))).toBe(0n);
    const sinceStart = async () =>
      Number(await service('WatchdogTimestampMonotonic')) - Number(await service('ActiveEnterTimestampMonotonic'));
    await until('a beat of the watchdog', async () => (await sinceStart()) > 5e6);
    expect(await service('NRestarts')).toBe('0');
  });

  test('an upgrade restarts the agent, and keeps the config and every address', async () => {
    const state = async () => ({ config: await roof.readFile(CONFIG_FILE), addresses: await addresses() });
    const [before, pid] = [await state(), await service('MainPID')];
    expect(before.addresses.map((line) => line.split(' ')[0])).toEqual(['lan0', 'lo', 'wlan0']);
    const { self, nodes } = await roof.json('rooftop status --json');
    await install(second);
    expect(await service('MainPID')).not.toMatch(new RegExp(`^(0|${pid})$`));
    const log = ['journalctl', '-o', 'cat', `_PID=${await service('MainPID')}`];
    await until('the new agent to find the gateway', async () => (await roof.run(log)).includes('in reach: gate'));
    await reaches(OUTSIDE);
    const after = await roof.json('rooftop status --json');
    expect(after.self).toBe(self);
    expect(after.nodes.map(({ address, lan }) => [address, lan])).toEqual(
      nodes.map(({ address, lan }) => [address, lan]),
    );
    expect(await state()).toEqual(before);
  });

  test('a reload takes a new config in the same process', async () => {
    const pid = await service('MainPID');
    await vm.run(`
      ip link add line0 type veth peer name line0 netns ${gate.namespace}
      ip address add 192.0.2.2/30 dev line0; ip link set line0 up`);
    await gate.run('ip address add 192.0.2.1/30 dev line0; ip link set line0 up');
    await roof.run(`
      sed -i 's/^name = shed/name = barn/' ${CONFIG_FILE}
      printf '[tunnels]\\nconnect = 192.0.2.1:51820\\n' >>${CONFIG_FILE}
      systemctl reload rooftop`);
    const log = ['journalctl', '-o', 'cat', `_PID=${pid}`];
    await until('the new name', async () => /starts as node barn[^]*link to gate is up/.test(await roof.run(log)));
  });

  test('the service opens a tunnel, which carries its packets', async () => {
    const log = () => roof.run('journalctl -u rooftop -o cat');
    const [, name] = await until('a tunnel', async () => /(rtun-\w+): tunnel with gate/.exec(await log()));
    expect(await log()).toContain(`MTU 1420, ${WITH_WIREGUARD_GO ? 'by wireguard-go' : 'in the kernel'})`);
    const isThere = ({ radio, state }) => radio.startsWith('rtun-') && state === 'up';
    await until('hellos both ways', async () => (await gate.snapshot()).local.neighbours.some(isThere));
    const [{ addr_info }] = await gate.json([
      'ip',
      '-json',
      '-6',
      'address',
      'show',
      (await tunnelsOf(gate))[0].ifname,
    ]);
    await roof.run(`ping -nc1 -w10 -s 1372 -M do ${addr_info[0].local}%${name}`);
  });

  if (WITH_WIFI) test("the house's Wi-Fi runs under the service, and outlives its restart", serveWifi);

  async function serveWifi() {
    await gate.outside.run(`iw phy ${spare.phy} set netns 1`);
    await roof.run(`
      printf '[interface.wlan1]\\ntype = access\\n[wifi]\\npassphrase = sheep and goats\\n' >>${CONFIG_FILE}
      systemctl reload rooftop`);
    await phone.join('barn', { passphrase: 'sheep and goats', explain: journal });
    await until('the phone to be online', async () => (await phone.takeLease()) && phone.ping(OUTSIDE));
    await roof.run('systemctl restart rooftop');
    await until(
      'the new agent to count the phone',
      async () => (await roof.json('rooftop status --json')).local.wifi.radios[0].house === 1,
    );
    expect([phone.joins, await phone.ping(OUTSIDE, { seconds: 10 })]).toEqual([1, true]);
  }

  if (WITH_WIFI) test('the splash page runs under the service, and lets a guest through', serveGuest);

  async function serveGuest() {
    await roof.run(`
      sed -i "/^.mesh.$/a $(rooftop settings keygen /root/operator.key | grep -o 'operator_key = .*')" ${CONFIG_FILE}
      systemctl restart rooftop`);
    const publish =
      'rooftop settings publish --key /root/operator.key --force --public-wifi Free --splash-text Welcome';
    await until('the settings', async () => (await roof.attempt(publish)).code === 0);
    await phone.join('Free', { explain: journal });
    const page = async () => (await fetchFrom(phone, `http://${PORTAL}/`, '-m', '20')).body;
    await until('the page', async () => (await phone.takeLease()) && (await page()).includes('Welcome'));
    expect(await phone.ping(OUTSIDE)).toBe(false);
    await until('the guest to be online', async () => (await accept(phone)) && phone.ping(OUTSIDE));
    await vm.run(`iw phy ${spare.phy} set netns name ${gate.outside.namespace}`);
  }

  if (WITH_FRR) test("switching domain takes the service across, to a mesh that routes with Debian's FRR", switchToFrr);

  async function switchToFrr() {
    const hills = { key: newKey(), pool: '172.20.0.0/16', encryption: 'none' };
    await gate.agent.kill();
    await gate.configure({ mesh: { ...hills, domain: 'hills' }, modules: { routing: 'frr' } });
    await roof.writeFile(
      CONFIG_FILE,
      `[node]\nname = shed\nplacement = outdoor\ngain = 8\n[interface.lan0]\ntype = lan
      [mesh]\ncountry = NZ\nchannels = 1, 6, 11\ndomain = valley
      [domain.valley]\nkey = ${mesh.key}
      [domain.hills]\naliases = tops\nkey = ${hills.key}\npool = ${hills.pool}`,
      '600',
    );
    await Promise.all([
      gate.start(),
      roof.run("sed -i 's/^ospfd=no/ospfd=yes/' /etc/frr/daemons; systemctl start frr"),
    ]);
    expect(await roof.run('rooftop domain switch tops')).toContain('Restarted the service');
    await until('a default route from OSPF', () => roof.run('ip route show default | grep "via 172.20.*proto ospf"'));
    await reaches(OUTSIDE);
    expect((await addresses()).filter((line) => !line.includes(' 172.20.'))).toEqual([]);
    expect(troubles(await roof.json('rooftop status --json'))).toEqual([]);
    expect(await roof.readFile('/etc/frr/ospfd.conf')).toContain('router ospf');
  }

  test('removing it ends its processes and keeps the config; purging leaves nothing', async () => {
    const inService = () => roof.run('grep -l rooftop.service /proc/[0-9]*/cgroup 2>/dev/null || true');
    expect(await inService()).not.toBe('');
    await roof.run('dpkg -r rooftop');
    await waitFor('its processes to end', async () => (await inService()) === '', { seconds: 30, explain: journal });
    await roof.run(['ls', CONFIG_FILE, '/var/lib/rooftop/state.json']);
    await roof.run('dpkg -P rooftop');
    const folders = '/etc/rooftop /var/lib/rooftop /usr/lib/rooftop /etc/systemd/system/*.wants/rooftop*';
    expect(await roof.run(`ls -d ${folders} 2>/dev/null || true`)).toBe('');
  });
}
