import { writeFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { generateOperatorKey, openSettings } from '../../../agent/settings/document.js';
import { readKeyFile } from '../../../agent/settings/key-file.js';
import { sha256Of } from '../../../text/sha256.js';
import { startObedientNode } from '../../fixtures/dashboard/obedient-node.js';
import { listen } from '../../fixtures/dashboard/receivers.js';
import { followMesh, meshOf, rooftop, scratch, startRig } from '../../fixtures/dashboard/rig.js';
import { madeLogo } from '../../fixtures/web/wifi.js';

const PATH = '/api/networks/1/settings';

/** A gateway that applies what is rightly signed, and a shed that never does. */
async function nodeTrusting(publicKey: Uint8Array) {
  const snapshot = meshOf({ gate: null, shed: 'gate' });
  return listen(({ body: { document } }) => {
    if (document === undefined) return { body: snapshot };
    const settings = openSettings(Buffer.from(document, 'base64'), publicKey, snapshot.domain);
    if (!settings) return { status: 422, body: { error: 'not signed with the operator key' } };
    snapshot.settings = { serial: settings.serial, undone: null, document };
    snapshot.nodes[0].settingsSerial = settings.serial;
    return { status: 204 };
  });
}

async function publisher(operatorKey, trusted = operatorKey) {
  const admin = (await startRig({ operatorKey })).as('admin');
  await admin.ok('POST', '/api/networks', { name: 'Valley', addresses: [(await nodeTrusting(trusted.publicKey)).url] });
  return { admin, publish: (settings, more = {}) => admin.call('POST', PATH, { settings, basedOn: 0, ...more }) };
}

test('the dashboard signs and publishes, shows who has applied, and refuses a form that is out of date', async () => {
  const { admin, publish } = await publisher(generateOperatorKey());
  const limits = { lanLimit: 5, lanLimitUp: 1, houseLimits: [{ node: 'gate', down: null, up: 2 }] };
  expect((await publish(limits)).body).toEqual({ published: true, serial: 1 });
  expect(await admin.get(PATH)).toMatchObject({
    settings: limits,
    nodes: [{ applied: true }, { applied: false }],
  });
  expect((await publish({ lanLimit: 6 })).status).toBe(409);
});

test('a slip needs force, and a mistake is refused', async () => {
  const { publish } = await publisher(generateOperatorKey());
  const slip = { block: [['shed', 'gaet']] };
  expect((await publish({ dns: ['dns.example.org'] })).body.error).toMatch(/IPv4 address/);
  expect((await publish({ lanlimit: 5 })).body.error).toMatch(/lanlimit/);
  expect((await publish(slip)).body).toEqual({ published: false, cautions: ['No node or radio is called "gaet".'] });
  expect((await publish(slip, { force: true })).body.published).toBe(true);
});

test('without the right key nothing is published, and the reason is given', async () => {
  const { publish } = await publisher(generateOperatorKey(), generateOperatorKey());
  expect((await publish({})).body.error).toMatch(/did not take the settings: not signed with the operator key/);
  const { admin } = await followMesh(meshOf({ gate: null }));
  expect((await admin.call('POST', PATH, { settings: {}, basedOn: 0 })).body.error).toMatch(/--operator-key/);
});

test('a logo of the full size goes with the settings, and one that cannot be used stops them', async () => {
  const operatorKey = generateOperatorKey();
  const node = await startObedientNode(meshOf({ gate: null }), operatorKey.publicKey);
  const admin = (await startRig({ operatorKey })).as('admin');
  await admin.ok('POST', '/api/networks', { name: 'Valley', addresses: [node.url] });
  const publish = async (picture: Buffer, splash: object | null = {}) => {
    const settings = { publicWifi: { name: 'Guests', splash } };
    return (await admin.call('POST', PATH, { settings, logo: picture.toString('base64'), basedOn: 0, force: true }))
      .body;
  };
  const largest = Buffer.concat([madeLogo()], 65_536);
  expect((await publish(Buffer.from('<svg/>'))).error).toMatch(/The logo: it is not a PNG/);
  expect((await publish(largest, null)).error).toMatch(/needs a splash page/);
  expect(node.fleet.settings).toBeNull();
  expect(await publish(largest)).toEqual({ published: true, serial: 1 });
  expect(node.fleet.settings.publicWifi.splash.logo).toEqual({ sha256: sha256Of(largest), type: 'image/png' });
  expect((await node.keeper.read(sha256Of(largest)))?.length).toBe(65_536);
});

test('the command makes a key, publishes through a node, and fails when a node does not follow', async () => {
  const file = scratch()('operator.key');
  const { stdout } = await rooftop(['settings', 'keygen', file]);
  const { publicKey } = readKeyFile(file);
  expect(stdout).toBe(`operator_key = ${Buffer.from(publicKey).toString('hex')}\n`);
  const node = ['--node', (await nodeTrusting(publicKey)).url];
  const publish = (...args) => rooftop(['settings', 'publish', '--key', file, ...node, ...args]);

  expect(await publish('--block', 'shed', 'gaet')).toMatchObject({
    code: 2,
    stderr: expect.stringMatching(/"gaet".*--force/s),
  });
  writeFileSync(`${file}.png`, '<svg/>');
  const drawing = await publish('--public-wifi', 'Guests', '--splash-logo', `${file}.png`);
  expect(drawing).toMatchObject({ code: 2, stderr: expect.stringMatching(/\.png: it is not a PNG/) });
  const waited = await publish('--channels', '36-44', '--wait', '1');
  expect(waited).toMatchObject({ code: 1, stdout: expect.stringMatching(/36, 40, 44.*Applied by 1 of 2.*shed/s) });
  const shown = JSON.parse((await rooftop(['settings', '--json', ...node])).stdout);
  expect(shown).toMatchObject({ version: 1, settings: { serial: 1, channels: [36, 40, 44] } });
});
