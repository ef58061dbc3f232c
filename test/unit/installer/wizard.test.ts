import { existsSync, mkdtempSync, readFileSync, readdirSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { Command } from 'commander';
import { decodeQR } from 'qr/decode.js';
import { expect, onTestFinished, test } from 'vitest';
import { decodeJoinCode, encodeJoinCode } from '../../../agent/config/join-code.js';
import { loadConfig } from '../../../agent/config/load.js';
import { readKeyFile } from '../../../agent/settings/key-file.js';
import { define } from '../../../cli/init.js';
import { TEXT_ANSWERS } from '../../../cli/init/compose.js';
import { drawJoinCode } from '../../../cli/init/qr.js';
import { invite } from '../../../cli/wizard/invite.js';
import { newKeyFile } from '../../../cli/wizard/key-text.js';
import { Wizard } from '../../../cli/wizard/wizard.js';

const KEY = '5a'.repeat(32);
const CODE = encodeJoinCode({ key: KEY, domain: 'valley', country: 'NZ', pool: '172.16.0.0/12' });
const BOX = { radios: ['wlan0', 'wlan1'], ports: ['eth0', 'eth1', 'wan0'], upstream: 'wan0', country: null };
const FORM = {
  ...{ network: 'join', code: CODE, name: 'shed', country: 'NZ', placement: 'outdoor', gateway: 'no' },
  ...{ 'gain.wlan0': '16,5', 'gain.wlan1': 'ignore', 'port.eth0': 'lan', 'port.eth1': 'wired', 'port.wan0': 'none' },
  password: 'ladder and spanner',
};
const BY_HAND = `[node]\r\n; the old barn\r\nName = barn\r\nrun_dir = /run/other\r\nrole = relay\r\n[mesh]\r\nkey = ${KEY}\r\ncountry = NZ\r
[interface.wlan0]\r\ngain = 8\r\nchannel = 149\r\n[interface.wlan1]\r\ntype = ignore\r\n[interface.eth0]\r\ntype = lan\r\n`;

const WIFI_FLAGS = ['wifi', 'wifiName', 'wifiPassphrase', 'guests'];
const WIFI = { 'wifi.name': 'Ñandú; #2', 'wifi.passphrase': ' "wool" #7 ', 'wifi.public': 'no' };

function wizardOf(text?: string) {
  const folder = mkdtempSync(`${tmpdir()}/rooftop-wizard-`);
  onTestFinished(() => rmSync(folder, { recursive: true }));
  const file = `${folder}/rooftop.conf`;
  if (text) writeFileSync(file, text);
  const wizard = new Wizard(file, BOX);
  return { folder, file, wizard, save: (form) => wizard.save(form, () => {}) };
}

test('the wizard has an answer for every flag with which init describes a node or a network', () => {
  const command = new Command();
  define(command);
  const flags = command.options.filter(({ helpGroupHeading }) => helpGroupHeading).map((flag) => flag.attributeName());
  expect(new Set(flags)).toEqual(
    new Set([...Object.keys(TEXT_ANSWERS), 'gain', 'gateway', 'lan', 'wired', 'operatorKey', ...WIFI_FLAGS]),
  );
});

test('it writes the config that the answers and the code give, and no answer can become a line of its own', async () => {
  const { file, wizard, save } = wizardOf();
  expect(() => wizard.check({ ...FORM, description: 'x\n[modules]\nlinks = ./x.js' })).toThrow('control character');
  const { saved } = await save({
    ...FORM,
    description: '"a" ; [b]',
    pool: '10.0.0.0/9',
    code: `sudo rooftop init --join ${CODE}`,
  });
  const { node, mesh, interfaces, firewall } = loadConfig(file);
  expect([saved.code, node.description, mesh.pool, firewall.policy]).toEqual([
    CODE,
    '"a" ; [b]',
    '172.16.0.0/12',
    'closed',
  ]);
  expect([...interfaces].map(([name, { type, gain }]) => [name, type, gain])).toEqual([
    ['wlan0', 'radio', 16.5],
    ['wlan1', 'ignore', null],
    ['eth0', 'lan', null],
    ['eth1', 'wired', null],
  ]);
});

test.each([
  ['code', { code: CODE.slice(0, -3) }],
  ['network', { network: 'keep' }],
  ['name', { name: ' ' }],
  ['country', { country: undefined }],
  ['gain.wlan0', { 'gain.wlan0': '' }],
  ['port.eth1', { 'port.eth1': 'lan' }],
  ['port.wan0', { gateway: 'yes', 'port.eth0': 'none', 'port.wan0': 'lan' }],
  ['routing', { network: 'new', keys: 'shared', routing: './mine.js' }],
  ['key', { network: 'new' }],
  ['key', { network: 'new', key: CODE, kept: 'yes' }],
  ['kept', { network: 'new', key: newKeyFile().text }],
  ['password', { password: 'short' }],
  ['password', { password: undefined }],
])('a bad %s is refused by name, and nothing is written', async (field, change) => {
  const { folder, save } = wizardOf();
  await expect(save({ ...FORM, ...change })).rejects.toMatchObject({ field });
  expect(readdirSync(folder)).toEqual([]);
});

test('a new network trusts the key that the phone kept, which invites a node whose name then stays', async () => {
  const [first, second] = [wizardOf(), wizardOf()];
  const { key } = first.wizard.questions('eth0');
  const { saved } = await first.save({ ...FORM, name: 'hall', network: 'new', key: key.text, kept: 'yes' });
  const config = loadConfig(first.file);
  expect([saved.code, readdirSync(first.folder)]).toEqual([null, ['rooftop.conf', 'rooftop.conf.password']]);
  writeFileSync(`${second.folder}/${key.name}`, key.text);
  const { publicKey, privateKey } = readKeyFile(`${second.folder}/${key.name}`);
  expect(config.mesh.operatorKey).toEqual(publicKey);
  expect(readFileSync(first.file, 'utf8')).not.toContain(Buffer.from(privateKey).toString('hex'));

  const identity = { enforced: true, operatorKey: Buffer.from(publicKey).toString('hex'), charter: null };
  const snapshot: any = { domain: config.mesh.domain, nodes: [], identity };
  expect(() => invite({ key: newKeyFile().text, name: 'shed' }, config, snapshot)).toThrow("not the operator's key");
  const fromNotes = `My key: ${key.text.replaceAll('\n', ' ').replaceAll('--', '—')}`;
  const { code } = invite({ key: fromNotes, name: 'shed' }, config, snapshot);
  expect(decodeJoinCode(code).domain).toBe(config.mesh.domain);
  expect(second.wizard.check({ network: 'join', code }).grant).toEqual({ name: 'shed', gateway: false });
  await expect(second.save({ ...FORM, code, name: 'barn' })).rejects.toMatchObject({ field: 'name' });
  const joined = await second.save({ ...FORM, code, gateway: 'yes' });
  expect(joined.saved.notes).toContainEqual(expect.stringContaining('does not allow a gateway'));
  const { form } = second.wizard.questions('eth0');
  await expect(second.save({ ...form, name: 'barn' })).rejects.toMatchObject({ field: 'name' });
});

test('a node that has moved from a shared key keeps its name, and shows no shared code', () => {
  const { file, wizard } = wizardOf(BY_HAND);
  const snapshot: any = { domain: loadConfig(file).mesh.domain, nodes: [], identity: { enforced: true } };
  const moved = new Wizard(file, BOX, snapshot);
  expect([wizard.questions('eth0').code, moved.questions('eth0').code]).toEqual([expect.stringMatching(/^rt1-/), null]);
  expect(() => moved.check({ network: 'keep', name: 'loft' })).toThrow('needs a new code');
});

test('of two who set a node up at once, one succeeds', async () => {
  const { file, wizard } = wizardOf();
  const confirm = () => expect(existsSync(file)).toBe(false);
  const outcomes = await Promise.allSettled(['one', 'two'].map((name) => wizard.save({ ...FORM, name }, confirm)));
  const winners = outcomes.flatMap((outcome) => (outcome.status === 'fulfilled' ? outcome.value.saved.name : []));
  expect(winners).toEqual([loadConfig(file).node.name]);
});

test('a node that stays in its network changes only what was changed, and can go back', async () => {
  const { file, wizard, save } = wizardOf(BY_HAND);
  const { form } = wizard.questions('eth0');
  const changes = { name: 'hay barn', role: '', 'gain.wlan1': '24', 'port.eth0': 'none', 'port.eth1': 'lan' };
  const { undo } = await save({ ...form, ...changes });
  expect(readFileSync(file, 'utf8').split('\r\n')).toEqual([
    ...['[node]', 'placement = outdoor', '; the old barn', 'name = hay barn', 'run_dir = /run/other'],
    ...['[mesh]', `key = ${KEY}`, 'country = NZ', '[interface.wlan0]', 'gain = 8', 'channel = 149'],
    ...[
      '[interface.wlan1]',
      'gain = 24',
      '[interface.eth0]',
      'type = ignore',
      '',
      '[interface.eth1]',
      'type = lan',
      '',
    ],
  ]);
  undo();
  expect(readFileSync(file, 'utf8')).toBe(BY_HAND);
});

test('a node that joins another network keeps its folders, and a copy of its old key', async () => {
  const { file, save } = wizardOf(BY_HAND);
  await save({ ...FORM, password: '' });
  expect(loadConfig(file)).toMatchObject({ node: { runDir: '/run/other' }, mesh: { domain: 'valley' } });
  expect(readFileSync(`${file}.old`, 'utf8')).toBe(BY_HAND);
});

test("the terminal's QR code fits 80 columns, and reads back as a link to the node's page", () => {
  const lines = drawJoinCode(CODE, false).split('\n');
  expect(lines[0].length).toBeLessThanOrEqual(80);
  const rows = lines.flatMap((line) => ['▀█', '▄█'].map((dark) => [...line].map((block) => dark.includes(block))));
  const [width, height] = [4 * rows[0].length, 4 * rows.length];
  const data = Uint8Array.from({ length: 4 * width * height }, (_, at) =>
    at % 4 < 3 && rows[Math.floor(at / 16 / width)][Math.floor((at / 16) % (width / 4))] ? 0 : 255,
  );
  expect(decodeQR({ width, height, data })).toBe(`http://rooftop.internal/#join=${CODE}`);
});

test('a radio for the house gets its Wi-Fi as it was typed, and a new passphrase is offered to each reader', async () => {
  const { file, wizard, save } = wizardOf();
  const offered = () => wizard.questions('eth0').form['wifi.passphrase'];
  expect(offered()).toMatch(/^(\w{4}-){3}\w{4}$/);
  expect(offered()).not.toBe(offered());
  const form = { ...FORM, ...WIFI, 'gain.wlan1': 'access' };
  expect(() => wizard.check({ ...form, 'wifi.passphrase': 'contraseña' })).toThrow('without accents');
  const { saved } = await save(form);
  const login = { name: WIFI['wifi.name'], passphrase: WIFI['wifi.passphrase'] };
  expect([saved.wifi, loadConfig(file).wifi]).toEqual([login, { ...login, public: false }]);
  const before = readFileSync(file, 'utf8');
  await save(wizard.questions('eth0').form);
  expect(readFileSync(file, 'utf8')).toBe(before);
});

test("a radio that moves between the mesh and the house leaves its old antenna's settings behind", async () => {
  const { file, wizard, save } = wizardOf(BY_HAND.replace('gain = 8', 'gain = 8\r\nwidth = 40'));
  await save({ ...wizard.questions('eth0').form, ...WIFI, 'gain.wlan0': 'access', 'gain.wlan1': '12' });
  expect(loadConfig(file).interfaces.get('wlan0')).toMatchObject({ type: 'access', gain: null, channel: null });
  writeFileSync(file, readFileSync(file, 'utf8').replace('type = access', 'type = access\r\nserves = house'));
  const { saved } = await save({ ...wizard.questions('eth0').form, 'gain.wlan0': '9' });
  expect([saved.wifi, loadConfig(file).interfaces.get('wlan0')]).toMatchObject([null, { type: 'radio', gain: 9 }]);
});
