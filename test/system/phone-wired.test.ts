// The installer's pages on real daemons with cables: where set-up is offered, and to whom. The tests run in order.
import { readFileSync } from 'node:fs';
import { afterAll, beforeAll, expect, test } from 'vitest';
import * as lab from './lab/index.mjs';
import { launchBrowser, overflows, screenshot } from './web/browser.js';
import { scanQr } from './web/checks.js';
import { overtakeSave, PAGE, PASSWORD, startPhone } from './web/phone.js';

let host,
  browser,
  mesh,
  gate,
  shed,
  barn,
  phone,
  shedPhone,
  barnPhone,
  neighbour,
  page,
  problems,
  code,
  barnCode,
  photo;

async function plugPhone(node) {
  const box = await lab.Box.create(host, 'phone');
  await lab.addWire(host, [node, 'lan0'], [box, 'eth0']);
  return startPhone(box);
}

beforeAll(async () => {
  [host, browser] = await Promise.all([lab.startHost(), launchBrowser()]);
  mesh = new lab.Mesh(host, { routing: 'native' });
  [gate, shed, barn] = [
    await mesh.addBlankNode('gate'),
    await mesh.addBlankNode('shed'),
    await mesh.addBlankNode('barn'),
  ];
  gate.outside = await lab.Box.create(host, 'outside');
  await lab.addWire(host, [gate, 'wan0'], [gate.outside, 'eth0']);
  await lab.addHomeRouter(gate);
  // Somebody else's network, on a port for which the node's system has asked for no address.
  const router = await lab.Box.create(host, 'router');
  neighbour = await lab.Box.create(host, 'neighbour');
  await lab.addWire(host, [gate, 'spare0'], [router, 'eth0'], [neighbour, 'eth0']);
  await router.run('ip address add 192.168.9.1/24 dev eth0');
  router.spawn('exec dnsmasq -k -C /dev/null -p 0 --pid-file= -F 192.168.9.50,192.168.9.99 -l /run/leases');
  await gate.run('sysctl -qw net.ipv4.conf.spare0.rp_filter=2');
  [phone, shedPhone, barnPhone] = [await plugPhone(gate), await plugPhone(shed), await plugPhone(barn)];
  await mesh.start();
  for (const each of [phone, shedPhone, barnPhone]) await each.waitForPage(() => mesh.describe());
});
afterAll(() => Promise.all([host?.close(), browser?.close()]));

const press = (name, on = page) => on.getByRole('button', { name, exact: true }).click();
const statusOf = (box, address) =>
  box.run(['node', '-e', `fetch('http://${address}/').then(({ status }) => process.stdout.write(String(status)))`]);
const ANSWERS = { network: 'new', name: 'taken', password: 'not the installer' };

test('a blank node keeps off networks that are not its own, and refuses whoever comes from one', async () => {
  await mesh.waitFor('the probe', () => gate.log.includes('set-up is not offered on spare0'));
  const held = await gate.addresses();
  expect(held.map(({ dev }) => dev).sort()).toEqual(['lan0', 'wan0']);
  expect(await lab.takeLease(neighbour).catch(() => lab.takeLease(neighbour))).toMatch(/^192\.168\.9\./);
  const { address } = held.find(({ dev }) => dev === 'lan0');
  await gate.outside.run(`ip route add ${address} via 192.168.1.50`);
  expect([await statusOf(gate.outside, address), await statusOf(phone.box, address)]).toEqual(['403', '200']);
});

test('another site cannot set it up through the browser of someone on its LAN', async () => {
  const save = (url, headers) =>
    phone.ask(`${url}api/installer/save`, { method: 'POST', headers, body: JSON.stringify(ANSWERS) });
  const json = { 'content-type': 'application/json' };
  const replies = [
    await save(PAGE, { ...json, origin: 'http://shop.farm.test' }),
    await save(PAGE, { 'content-type': 'text/plain' }),
    await save('http://shop.farm.test/', { ...json, origin: 'http://shop.farm.test' }),
    await phone.ask(`${PAGE}api/installer/save`, { method: 'OPTIONS', headers: { origin: 'http://shop.farm.test' } }),
  ];
  expect(replies.map(({ status }) => status)).toEqual([403, 415, 421, 405]);
  expect(replies.flatMap(({ headers }) => Object.keys(headers)).join()).not.toContain('access-control');
  expect(await phone.call('state')).toMatchObject({ configured: false });
});

test('a phone in Spanish starts a network, keeps its key, and makes a QR code that an independent reader can read', async () => {
  await lab.addWire(host, [gate, 'eth1'], [shed, 'eth1']);
  ({ page, problems } = await phone.open(browser, PAGE, { locale: 'es-CL', colorScheme: 'dark' }));
  await page.getByLabel('Crear una red nueva').check();
  await page.getByText('Más ajustes').click();
  await page.getByLabel('Sus direcciones').fill('172.16.0.1/12');
  await page.getByLabel('Enrutamiento').selectOption('native');
  await press('Siguiente');
  expect(await page.getByRole('alert').textContent()).toContain('¿Quería decir "172.16.0.0/12"?');
  await screenshot(page, 'phone-new-es');
  await page.getByLabel('Sus direcciones').fill('');
  await press('Siguiente');
  const [download] = await Promise.all([
    page.waitForEvent('download'),
    page.getByRole('link', { name: 'Descargar' }).click(),
  ]);
  const key = readFileSync(await download.path(), 'utf8');
  await press('Siguiente');
  expect(await page.getByRole('alert').textContent()).toContain('marque esta casilla');
  expect(await overflows(page)).toBe(false);
  await screenshot(page, 'phone-key-es');
  await page.getByLabel('He guardado la clave').check();
  await press('Siguiente');
  await page.getByLabel('País').selectOption({ label: 'Nueva Zelanda' });
  await press('Siguiente');
  await page.getByLabel('Sí, es una pasarela').check();
  await page.getByText('Internet llega por wan0.').waitFor();
  await page.getByLabel('¿Qué hay conectado a eth1?').selectOption('wired');
  await press('Siguiente');
  await page.getByLabel('Contraseña de ajustes').fill(PASSWORD);
  await press('Guardar y arrancar');
  await page.getByText(download.suggestedFilename()).first().waitFor();
  await screenshot(page, 'phone-saved-es');
  await mesh.waitFor('the phone to be online', () => phone.box.ping(lab.OUTSIDE), { seconds: 120 });
  await page.getByRole('link', { name: 'Añadir otro nodo' }).click();
  await page.getByLabel('Elegir el archivo').setInputFiles(await download.path());
  await expect.poll(() => page.getByLabel('La clave del operador').inputValue()).toBe(key);
  await screenshot(page, 'phone-invite-es');
  const invite = async (name) => {
    await page.getByLabel('Nombre del nodo nuevo').fill(name);
    await press('Crear un código de unión');
    return page.locator('code').textContent();
  };
  barnCode = await invite('barn');
  await press('Añadir otro nodo');
  code = await invite('shed');
  await press('Copiar el código');
  await page.getByText('Copiado').waitFor();
  expect(await overflows(page)).toBe(false);
  await screenshot(page, 'phone-code-es');
  // As a camera would see it: askew, soft, and among other things.
  await page
    .locator('.qr')
    .evaluate(
      (qr) =>
        (qr.style.cssText =
          'transform: perspective(700px) rotateY(14deg) rotate(9deg) scale(0.85); filter: blur(0.5px) brightness(0.8)'),
    );
  photo = await page.screenshot({ type: 'jpeg', quality: 60 });
  expect(await scanQr(page.locator('.qr'))).toBe(`${PAGE}#join=${code}`);
  expect(await gate.run(`stat -c %a ${lab.CONFIG_FILE} ${lab.CONFIG_FILE}.password`)).toBe('600\n600\n');
  const kept = (await gate.run(`cat ${lab.CONFIG_FILE}*`)) + gate.log;
  for (const secret of [PASSWORD, key.split('\n')[1]]) expect(kept).not.toContain(secret);
  expect(problems()).toEqual([]);
  await page.close();
});

test('a second node joins from a photograph of that code', async () => {
  ({ page, problems } = await shedPhone.open(browser));
  await page
    .getByLabel('Take a photo')
    .setInputFiles({ name: 'wall.jpg', mimeType: 'image/jpeg', buffer: await page.screenshot({ type: 'jpeg' }) });
  await page.getByText('No QR code could be read').waitFor();
  await page.getByLabel('Take a photo').setInputFiles({ name: 'code.jpg', mimeType: 'image/jpeg', buffer: photo });
  await expect.poll(() => page.getByLabel('Join code').inputValue(), { timeout: 60_000 }).toBe(code);
  await press('Next');
  await page.getByText('Step 2 of 4').waitFor();
  expect([await page.getByLabel('Name').inputValue(), await page.getByLabel('Name').isEditable()]).toEqual([
    'shed',
    false,
  ]);
  await screenshot(page, 'phone-named');
  await press('Next');
  await page.getByLabel('Yes, it is a gateway').check();
  await page.getByText('has not allowed this node to be a gateway').waitFor();
  await screenshot(page, 'phone-not-a-gateway');
  await page.getByLabel('No', { exact: true }).check();
  await page.getByLabel('What is plugged into eth1?').selectOption('wired');
  await press('Next');
  await page.getByLabel('Set-up password').fill(PASSWORD);
  await page.evaluate(overtakeSave);
  await press('Save and start');
  await page.getByText('shed is starting').waitFor();
  const headings = await page.evaluate('headings');
  expect(headings).toContain('Saved');
  expect(headings).not.toContain('This node is set up');
  await mesh.waitFor('the phone to be online', () => shedPhone.box.ping(lab.OUTSIDE), { seconds: 120 });
  await page.getByRole('link', { name: 'Status' }).click();
  await page.getByRole('link', { name: 'See the whole network' }).click();
  await page.getByText('seen from shed').waitFor();
  expect(problems()).toEqual([]);
});

test('set-up is then closed to the mesh, and on the LAN it takes the password and keeps what it does not ask about', async () => {
  const { nodes } = await gate.status();
  const lan = nodes.find(({ name }) => name === 'shed').lan.split('/')[0];
  expect([await statusOf(gate, lan), await statusOf(gate, `${lan}:8080`)]).toEqual(['403', '200']);
  for (const name of ['save', 'questions', 'check', 'invite', 'finish'])
    expect((await shedPhone.call(name, ANSWERS)).status).toBe(401);
  expect((await shedPhone.call('aim', { scan: true })).status).toBe(401);

  await shed.run(`printf '\\n[log]\\n; by hand\\nlevel = debug\\n' >>${lab.CONFIG_FILE}`);
  const before = await shed.readFile(lab.CONFIG_FILE);
  await page.goto(`${PAGE}#setup`);
  await page.getByLabel('Set-up password').fill('a poor guess');
  await press('Open');
  await page.getByText('That is not the set-up password.').waitFor();
  await page.getByLabel('Set-up password').fill(PASSWORD);
  await press('Open');
  await press('Next');
  await page.getByText('Place and notes').click();
  await page.getByLabel('Role').fill('old; shed');
  for (const step of [3, 4]) await press('Next').then(() => page.getByText(`Step ${step} of 4`).waitFor());
  await press('Save and start');
  await mesh.waitFor('the new role', async () => (await gate.status()).nodes.some(({ role }) => role === 'old; shed'));
  expect((await shed.readFile(lab.CONFIG_FILE)).replace('role = "old; shed"\n', '')).toBe(before);
  await page.close();
});

test('a node that is set up from a shell starts by itself, and has its page before it has met any other', async () => {
  await barn.run('rooftop init --join --lan lan0', { input: `${PAGE}#join=${barnCode}` });
  const state = await mesh.waitFor('the agent', async () => {
    const answer = await barnPhone.call('state');
    return answer.node && answer;
  });
  expect(state).toMatchObject({ configured: true, admitted: false, hasPassword: false, node: { online: false } });
  expect((await barnPhone.call('login', { password: '' })).error).toContain('sudo rooftop password');
  await barn.run('rooftop password', { input: `${PASSWORD}\n` });
  const { token } = await barnPhone.call('login', { password: PASSWORD });
  expect(await barnPhone.call('questions', {}, { authorization: `Bearer ${token}` })).toMatchObject({
    code: null,
    grant: { name: 'barn' },
  });

  // A set-up that cannot start is undone, and the page says why.
  const good = await barn.readFile(lab.CONFIG_FILE);
  const bad = good.replace('[modules]', '[modules]\nlinks = ./missing.mjs');
  await barn.writeFile(lab.CONFIG_FILE, bad, '600');
  const change = { network: 'keep', role: 'loft', 'port.lan0': 'lan' };
  expect(await barnPhone.call('save', change, { authorization: `Bearer ${token}` })).toMatchObject({ name: 'barn' });
  await mesh.waitFor('the failure', async () => {
    const { failure, node } = await barnPhone.call('state');
    return failure.includes('missing.mjs') && node.name === 'barn';
  });
  expect(await barn.readFile(lab.CONFIG_FILE)).toBe(bad);
  await barn.writeFile(lab.CONFIG_FILE, good, '600');

  await barn.powerOff();
  await barn.start();
  await barnPhone.box.killAll();
  await mesh.waitFor('a lease after a cold start', () => lab.takeLease(barnPhone.box));
  expect(await statusOf(barnPhone.box, 'rooftop.internal')).toBe('200');
});
