// Guests at a gateway and two hops from it. Cables into the guests' bridge stand for Wi-Fi. The tests run in order.
import { afterAll, beforeAll, expect, test } from 'vitest';
import { accept, fetchFrom, isOnline, PORTAL, serveInternet, servePage, SITE, speedOf } from './daemon/guests.js';
import { note, serveLoad, SMALL_BURSTS, startFlows, sum } from './daemon/load.js';
import * as lab from './lab/index.mjs';
import { launchBrowser, overflows, screenshot } from './web/browser.js';
import { startPhone } from './web/phone.js';

const KEY = '/run/lab/operator.key';
const LOGO = `${lab.REPOSITORY}/test/fixtures/daemon/logo.png`;
const TEXT = 'Welcome to the valley. Be kind, and go easy on video.\n\n<script>alert(1)</script> & "$(reboot)"';
const HOME = `http://${PORTAL}/`;
/** The gateway's router has a public subnet, which only the gateway can know of. */
const UPSTREAM = '192.0.2';
const LINE = { down: 8, up: 4 };
let host, mesh, gate, relay, far, router, internet, browser, house, gateHouse, phone;
/** Guests: `ana`, `ben` and `till` at the node far, and `cai` at the gateway. */
let ana, ben, till, cai;

async function publish(...flags: string[]) {
  await gate.rooftop('settings', 'publish', '--key', KEY, '--force', ...flags);
  const { serial } = (await gate.snapshot()).settings;
  await mesh.waitFor('the settings', async () => (await far.snapshot()).settings?.serial === serial, { every: 0.1 });
}
const until = (what, check, seconds = 20) => mesh.waitFor(what, check, { seconds, every: 0.1 });
const wall = () => far.run('nft list table inet rooftop_guests');
const count = (node, text) => node.log.split(text).length - 1;
const lanOf = async (node) => (await gate.snapshot()).nodes.find(({ name }) => name === node.name).lan.split('/')[0];

async function addGuest(node, name: string, mac: string) {
  const box = await lab.Box.create(host, name);
  await host.run(`ip link add ${name} netns ${node.namespace} type veth peer name eth0 netns ${box.namespace}`);
  await node.run(`ip link set ${name} master rt-guest up`);
  await box.run(`ip link set eth0 address ${mac} up; ${SMALL_BURSTS}`);
  return Object.assign(box, { mac, address: '' });
}

async function portalOption(box) {
  await box.writeFile('/run/option.sh', '#!/bin/sh\necho "$opt114"', '755');
  const hex = await box.run('busybox udhcpc -fqn -T 1 -t 8 -O 114 -i eth0 -s /run/option.sh');
  return Buffer.from(hex.trim(), 'hex').toString();
}

beforeAll(async () => {
  [host, browser] = await Promise.all([lab.startHost(), launchBrowser()]);
  const operator_key = (await host.run(['rooftop', 'settings', 'keygen', KEY])).trim().split(' ').at(-1);
  const links = [
    ['gate', 'relay'],
    ['relay', 'far'],
  ];
  const config = { mesh: { operator_key }, log: { level: 'debug' } };
  mesh = await lab.wiredMesh(host, { links, gateways: ['gate'], routing: 'native', config });
  ({ gate, relay, far } = mesh.nodes);
  ({ router, internet } = await lab.addHomeRouter(gate, UPSTREAM));
  [house, gateHouse] = [await mesh.addLanClient('far'), await mesh.addLanClient('gate')];
  for (const node of [gate, far]) await node.configure({ 'interface.wlan0': { type: 'access', serves: 'public' } });
  await gate.configure({ gateway: { speed: `${LINE.down}/${LINE.up}` } });
  for (const box of [internet, house, gateHouse]) await box.run(SMALL_BURSTS);
  await Promise.all([
    mesh.start(),
    serveInternet(internet),
    serveLoad(internet),
    servePage(router, 'The router'),
    servePage(house, 'Home'),
  ]);
  await mesh.waitUntilConnected();
  await publish(
    ...['--public-wifi', 'Valley <b>Free</b>', '--guest-limit', '2/1', '--splash-text', TEXT, '--splash-logo', LOGO],
    ...['--splash-next', SITE, '--splash-skip', '02:00:00:00:aa:03'],
  );
  await until('the bridges', () => [gate, far].every(({ log }) => log.includes('guests are welcome')));
  ana = await addGuest(far, 'ana', '02:00:00:00:aa:01');
  ben = await addGuest(far, 'ben', '02:00:00:00:aa:02');
  till = await addGuest(far, 'till', '02:00:00:00:aa:03');
  cai = await addGuest(gate, 'cai', '02:00:00:00:aa:04');
  phone = await startPhone(ana);
  const lease = async (box) => (box.address = await until('a lease', () => lab.takeLease(box), 30));
  await Promise.all([ben, till, cai, house, gateHouse].map(lease));
  ana.address = await until('a lease', phone.address);
  await until('the house to be online', () => lab.resolves(house));
});
afterAll(() => Promise.all([host?.close(), browser?.close()]));

test('a guest is held at the splash page, accepts it in a browser, and goes on', async () => {
  await until('names', () => lab.resolves(ana));
  for (const path of ['generate_204', 'hotspot-detect.html', 'connecttest.txt', 'canonical.html']) {
    expect(await fetchFrom(ana, SITE + path)).toMatchObject({ status: 302, location: HOME });
  }
  expect((await fetchFrom(ana, `http://${lab.OUTSIDE}:443/`)).code).toBe(7);
  expect(await ana.ping(lab.OUTSIDE, { seconds: 1 })).toBe(false);
  expect(await isOnline(till)).toBe(true);

  expect(await portalOption(ben)).toBe(`${HOME}api`);
  const api = async () => JSON.parse((await fetchFrom(ana, `${HOME}api`)).body);
  expect(await api()).toEqual({ captive: true, 'user-portal-url': HOME, 'venue-info-url': SITE });

  await until('the logo', async () => (await fetchFrom(ana, `${HOME}logo`)).status === 200, 60);
  const { page, problems } = await phone.open(browser, SITE, { javaScriptEnabled: false }, [HOME, SITE]);
  expect(page.url()).toBe(HOME);
  expect(await page.locator('h1').innerText()).toBe('Valley <b>Free</b>');
  expect(await page.locator('.text').innerText()).toBe(TEXT);
  expect(await page.locator('img').evaluate((logo) => logo.naturalWidth)).toBeGreaterThan(0);
  expect(await overflows(page)).toBe(false);
  await screenshot(page, 'splash');
  await page.getByRole('button', { name: 'Accept and connect' }).click();
  await page.getByText('The Internet').waitFor();
  expect(problems()).toEqual([]);

  expect(await api()).toMatchObject({ captive: false, 'seconds-remaining': expect.closeTo(720 * 60, -2) });
  expect((await fetchFrom(ana, `http://${lab.OUTSIDE}:443/`)).status).toBe(200);
  expect(await isOnline(ben)).toBe(false);
  const { guests } = (await far.snapshot()).local;
  expect(guests.admitted).toBe(1);
  expect(Math.min(guests.downloaded, guests.uploaded)).toBeGreaterThan(1000);
  expect(await far.run('ps -o user= -p $(ss -Hltnp sport 2050 | grep -Po "pid=\\K\\d+")')).toBe('nobody\n');
});

test('a guest reaches nothing but the Internet, though the house reaches it all', async () => {
  await Promise.all([accept(ben), accept(cai)]);
  expect(await Promise.all([ben, cai].map(isOnline))).toEqual([true, true]);
  const nodes = await Promise.all([far, relay, gate].flatMap((node) => [lanOf(node), node.address()]));
  const others = [house.address, gateHouse.address, `${UPSTREAM}.1`, `${UPSTREAM}.50`];
  const reached = async (box, addresses) => {
    const answers = await Promise.all(addresses.map((address) => box.ping(address, { seconds: 1 })));
    return addresses.filter((_, at) => answers[at]);
  };
  const inside = [...nodes, ...others];
  const results = await Promise.all([house, ana, cai].map((box) => reached(box, inside)));
  expect(results).toEqual([inside, [], []]);
  for (const url of [`http://${house.address}/`, `http://${UPSTREAM}.1/`, `http://${nodes[0]}:8080/`]) {
    expect([(await fetchFrom(gateHouse, url)).status, (await fetchFrom(ana, url)).code], url).toEqual([200, 7]);
  }

  // A server of the node's owner, on every address.
  await servePage(far, 'Private', [8000]);
  const [{ addr_info }] = await far.json('ip -json -6 address show rt-guest');
  const linkLocal = `${addr_info[0].local}%`;
  for (const url of [`http://${PORTAL}:8000/`, `http://[${linkLocal}25PORT]:8000/`]) {
    await until('that server', async () => (await fetchFrom(far, `http://${PORTAL}:8000/`)).status === 200);
    expect((await fetchFrom(ana, url.replace('PORT', 'eth0'), '-m', '1')).status, url).toBe(0);
  }
  expect(await far.ping(`${linkLocal}rt-guest`)).toBe(true);

  const finds = async (box, name) => (await box.attempt(['getent', 'hosts', name])).code === 0;
  for (const name of ['relay.internal', nodes[2]]) {
    expect([await finds(house, name), await finds(ana, name)], name).toEqual([true, false]);
  }

  const hears = async () => (await ana.attempt(`busybox arping -f -w1 -I eth0 ${ben.address}`)).code === 0;
  const neighbours = () => Promise.all([hears(), house.ping(ana.address, { seconds: 1 })]);
  expect(await neighbours()).toEqual([false, false]);
  await far.run('ip link set ben type bridge_slave isolated off');
  expect(await neighbours()).toEqual([true, false]);
  await far.run('ip link set ben nomaster; sleep 0.2; ip link set ben master rt-guest');
  await until('the port to be isolated', async () => /isolated on/.test(await far.run('ip -d link show ben')));
  await until('its limit', async () => /mirred/.test(await far.run('tc filter show dev ben ingress')));
});

test("a guest cannot send from an address that is not its own, and no guest's address leaves the node", async () => {
  const seen = relay.spawn('exec tcpdump -lni eth1 icmp');
  await until('tcpdump', () => seen.stderr.includes('listening'));
  expect(await ana.ping(lab.OUTSIDE)).toBe(true);
  const unused = [8, 9].map((last) => PORTAL.replace(/1$/, `${last}`));
  const stolen = [house.address, ana.address, ...unused];
  await ben.run(stolen.map((address) => `ip address add ${address}/32 dev eth0`).join('\n'));
  await ben.run(`busybox arping -U -c1 -w0 -I eth0 ${ana.address} & wait`);
  await Promise.all(stolen.map((from) => ben.ping(lab.OUTSIDE, { from, seconds: 1 })));
  expect(await far.run(`ip neighbour show ${ana.address}`)).toContain(ana.mac);
  await ben.run(stolen.map((address) => `ip address del ${address}/32 dev eth0`).join('\n'));
  await seen.kill('SIGTERM');
  expect(seen.stdout.match(/\S+(?= > .*request)/g)).toEqual([await lanOf(far)]);

  const traces = [ana, ben, cai].flatMap(({ mac, address }) => [mac, address]);
  for (const node of [far, gate]) {
    const files = await node.run('find /run/rooftop /var/lib/rooftop -type f -exec cat {} +');
    const all = files + node.log + JSON.stringify(await node.snapshot());
    expect(traces.filter((trace) => new RegExp(`${trace}\\b`).test(all))).toEqual([]);
  }
});

test.for(['down', 'up'] as const)('each device has its own limit, %s', async (direction) => {
  const limit = { down: 2, up: 1 }[direction];
  const [one, four] = await Promise.all([speedOf(ana, direction), speedOf(ben, direction, { lane: 1, streams: 4 })]);
  note(`limited ${direction}`, { one, four });
  for (const mbits of [one, four]) {
    expect(mbits / limit).toBeGreaterThan(0.6);
    expect(mbits / limit).toBeLessThan(1.2);
  }
});

test('a restart keeps guests walled off, admitted and limited, and the LAN limited', async () => {
  await publish('--lan-limit', '4');
  await until('the limit', () => far.log.includes('lan0: limited'));
  await until('its note', () => far.file('existsSync', '/run/rooftop/rooftop-up.json'));
  await far.agent.kill('SIGKILL');
  expect([await isOnline(ana), (await fetchFrom(ana, `http://${house.address}/`)).code]).toEqual([true, 7]);
  far.startAgent();
  await until('the agent', () => count(far, 'guests are welcome') === 2);
  await until('the count', async () => (await far.snapshot()).local.guests.admitted === 2);
  await until('the way out', () => isOnline(ana));
  expect([count(far, 'lan0: limited'), count(far, 'rt-guest: limited'), count(far, 'set up again')]).toEqual([1, 1, 0]);
});

test("guests yield to the house within its limit, on a full link, and on the gateway's line", async () => {
  async function contest(what: string, direction, guest, full: number) {
    const flows = await startFlows(guest, direction, Array(4).fill(guest.address), 0);
    const [first] = await flows.during(() => lab.sleep(0.8));
    const [then, home] = await flows.during(() => speedOf(house, direction, { settle: 1, seconds: 2 }));
    await flows.stop();
    const [alone, guests] = [sum(first), sum(then)];
    note(`${what} ${direction}`, { alone, home, guests });
    // Even as they start, guests alone get several times their least share.
    expect(alone / full, what).toBeGreaterThan(4 / 16);
    // By connection it would get a fifth, and as one of two houses a half.
    expect(home / full, what).toBeGreaterThan(0.65);
    expect(guests, what).toBeLessThan(home);
  }
  await publish('--guest-limit', 'none');
  await until('no limit', async () => !/rooftop-guests/.test((await far.run('ip link')) + (await gate.run('ip link'))));
  await contest('LAN limit', 'down', ana, 4);

  await publish('--lan-limit', 'none');
  await until('no limit', () => far.log.includes("LAN's bandwidth is no longer"));
  await contest('line', 'down', cai, LINE.down);
  await contest('line', 'up', ana, LINE.up);

  // The relay knows nothing of guests, and has the kernel's plain queue.
  await relay.run(`
    tc qdisc add dev eth1 root handle 1: tbf rate 3mbit burst 4k latency 10ms
    tc qdisc add dev eth1 parent 1:1 pfifo_fast`);
  await contest('link', 'down', ana, 3);
  await relay.run('tc qdisc del dev eth1 root');
});

test('a guest is held again after a time without traffic, and after its session in any case', async () => {
  await publish('--splash-idle', '3s', '--splash-session', '9s');
  await until('the time-outs', async () => (await wall()).includes('timeout 3s'));
  await until('the sessions to be cut short', async () => !/expires \d+[hm]\d+[ms]\d+[sm]/.test(await wall()));
  await accept(ana);
  const busy = ana.spawn(['ping', '-i', '0.3', lab.OUTSIDE]);
  await lab.sleep(4);
  expect([await isOnline(ana), await isOnline(ben)]).toEqual([true, false]);
  await until('the end of the session', async () => !(await isOnline(ana)), 8);
  await busy.kill('SIGTERM');
  await until('the count', async () => (await far.snapshot()).local.guests.admitted === 0);
  expect(await isOnline(till)).toBe(true);
});

test('with no Internet a phone still finds the page, which says so in its language', async () => {
  await gate.run('ip route del default');
  const url = SITE.replace('www', 'never-asked');
  await until('any name to lead to the page', async () => (await fetchFrom(ben, url)).location === HOME, 40);
  const { page } = await phone.open(browser, HOME, { locale: 'es-AR' }, [HOME]);
  expect(await page.getByRole('alert').innerText()).toContain('no tiene Internet');
  await screenshot(page, 'splash-offline');
  await gate.run(gate.bootScript);
  await until('the page to say no more', async () => !(await fetchFrom(ben, HOME)).body.includes('no Internet'), 40);
});

test('with no splash page guests go straight through, and closed firewalls let them', async () => {
  await publish('--splash', 'off');
  for (const node of [gate, far]) {
    await node.configure({ firewall: { policy: 'closed' } });
    void node.agent.kill('SIGHUP');
    await until('the firewall', async () => (await node.run('nft list tables')).includes('rooftop_firewall'));
  }
  for (const guest of [ben, cai])
    await until('the Internet', async () => (await isOnline(guest)) && lab.resolves(guest));
  expect(await portalOption(ben)).toBe('urn:ietf:params:capport:unrestricted');
  await far.run('nft flush ruleset');
  await until('the wall to return', async () => (await wall()) && isOnline(ben));
});

test('guests go out through the mesh, and not by a line that their node keeps for its tunnels', async () => {
  await (await lab.addInternet(host)).addPublicLine(far);
  await far.configure({ tunnels: { listen: 51820 } });
  void far.agent.kill('SIGHUP');
  await until('the line to be in use', async () => (await far.run('ip route show table 115')).includes('wan0'));
  await until('the Internet', () => isOnline(ben));
});

test('nothing is left once it is refused or switched off, and without nft there are no guests', async () => {
  const left = async (node) =>
    /guest|2050/.test(await node.run('ip -brief link; nft list tables; ss -lntu; ls /run/rooftop/*.pid'));
  await far.agent.kill('SIGTERM');
  await far.configure({ wifi: { public: 'no' } });
  far.startAgent();
  await until('the refusal', async () => !(await left(far)));
  expect(await far.run('ip -brief link show ana')).toContain('DOWN');

  await far.run('mount --bind /bin/false $(command -v nft)');
  await far.configure({ wifi: { public: 'yes' } });
  void far.agent.kill('SIGHUP');
  await until('the warning', () => far.log.includes('guests cannot be walled off'));
  expect(await far.run('ip link')).not.toContain('rt-guest');
  await far.run('umount $(command -v nft)');
  await until('the bridge', () => far.run('ip link show rt-guest'));

  expect(await left(gate)).toBe(true);
  await publish('--public-wifi', 'off');
  for (const node of [far, gate]) await until('the end', async () => !(await left(node)));
  expect((await far.snapshot()).local.guests).toBeUndefined();
  await until('the house to be online', () => isOnline(house));
});
