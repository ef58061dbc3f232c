// A chain of real daemons, installed by dpkg and from the tarball. Each test goes on from the one before.
import { writeFileSync } from 'node:fs';
import { afterAll, beforeAll, expect, test } from 'vitest';
import { createKeyFile } from '../../agent/settings/key-file.js';
import * as lab from './lab/index.mjs';
import { makePackages, scratchFolder } from './package/prepare.js';
import { deafen, laterRelease, withNodeIn } from './updates/releases.js';
import { installOn } from './updates/service.js';

const work = scratchFolder('updates');
const key = `${work}/operator.pem`;
let host, mesh, gate, relay, far, good, bad;

const publish = (files, ...flags) =>
  gate.attempt([...gate.program, 'update', 'publish', ...files, '--key', key, '--json', ...flags], { seconds: 300 });
const rows = ({ stdout }) => JSON.parse(stdout).nodes.map(({ name, running, phase }) => `${name} ${running} ${phase}`);
const sentBy = async (node, port) => (await node.json(`ip -j -s link show ${port}`))[0].stats64.tx.bytes;
const dpkgSays = (node) =>
  node.run("dpkg-query -Wf '${Status} ${Version}' rooftop; dpkg --verify rooftop | grep -v /usr/share/ || true");

beforeAll(async () => {
  const files = await makePackages(`${work}/packages`, '--arch amd64');
  const first = (ending) =>
    laterRelease(
      files.find((file) => file.endsWith(ending)),
      '8.0.0',
      withNodeIn(`${work}/runtime`),
    );
  const [deb, tarball] = await Promise.all(['.deb', '.tar.gz'].map(first));
  const operator_key = Buffer.from(createKeyFile(key).publicKey).toString('hex');
  host = await lab.startHost();
  const links = [
    ['gate', 'relay'],
    ['relay', 'far'],
  ];
  mesh = await lab.wiredMesh(host, {
    links,
    gateways: ['gate'],
    routing: 'native',
    config: { mesh: { operator_key } },
  });
  ({ gate, relay, far } = mesh.nodes);
  await Promise.all([installOn(gate, deb), installOn(relay, tarball), installOn(far, deb)]);
  const spoil = (home, root) => {
    deafen(home);
    writeFileSync(
      `${root}/DEBIAN/postinst`,
      '#!/bin/sh\necho later >/var/lib/rooftop/kept\necho later >/var/lib/rooftop/identity.json.mark\n',
    );
  };
  [bad, ...good] = await Promise.all([
    laterRelease(deb, '9.0.0', spoil),
    laterRelease(deb, '9.0.1'),
    laterRelease(tarball, '9.0.1'),
  ]);
  await mesh.waitUntilConnected();
  await lab.waitUntilSettled(mesh, gate, { quiet: 3 });
});

afterAll(async () => {
  if (process.env.LAB_LOGS) console.log(await mesh.describe());
  await host?.close();
});

test('a release that cannot mesh is rolled back on the first node, with its state, and goes no further', async () => {
  await far.writeFile('/var/lib/rooftop/kept', 'earlier\n');
  const [before, address] = [await dpkgSays(far), await far.address()];
  const result = await publish([bad], '--trial', '20', '--wait', '200');
  expect([result.code, result.stderr], await mesh.describe()).toEqual([1, 'rooftop: The rollout has halted.\n']);
  expect(rows(result)[0]).toBe('far 8.0.0-1 failed');
  await mesh.waitFor('the halt', () => [gate, relay].every(({ log }) => log.includes('halted: it failed on far')));
  expect(mesh.all.filter(({ log }) => log.includes('rooftop 9.0.0 starts')).map(({ name }) => name)).toEqual(['far']);
  expect([await dpkgSays(far), await dpkgSays(gate), await far.address()]).toEqual([before, before, address]);
  expect(await far.run('cd /var/lib/rooftop; cat kept identity.json.mark')).toBe('earlier\nlater\n');
  await mesh.waitUntilConnected();
});

test('a sound release crosses each link once, despite a break, and is installed from the edge inwards', async () => {
  const size = Number(await host.run(`cat ${good.join(' ')} | wc -c`));
  const before = await sentBy(relay, 'eth1');
  const publishing = publish(good, '--trial', '30', '--wait', '280');
  await mesh.waitFor('the transfer', async () => (await sentBy(relay, 'eth1')) - before > size / 3, { every: 0.1 });
  await far.run('systemctl restart rooftop.service');
  const result = await publishing;
  expect(result.code, `${result.stdout}${result.stderr}${await mesh.describe()}`).toBe(0);
  expect(rows(result)).toEqual(['far 9.0.1-1 updated', 'relay 9.0.1 updated', 'gate 9.0.1-1 updated']);
  expect(((await sentBy(relay, 'eth1')) - before) / size).toBeLessThan(1.1);
  const startOf = async (node) => Number(await node.run('cut -d" " -f22 /proc/$(cat /run/agent.pid)/stat'));
  const starts = await Promise.all([far, relay, gate].map(startOf));
  expect(starts).toEqual(starts.toSorted((a, b) => a - b));
  expect(await dpkgSays(far)).toBe('install ok installed 9.0.1-1');
  expect(await relay.run('nft list table ip6 rooftop_updates')).toContain('dscp set cs1');
  await mesh.waitUntilConnected();
});

test("an older release and a stranger's key are refused, and cancelling frees every disk", async () => {
  expect(await publish([bad])).toMatchObject({ code: 2, stderr: expect.stringContaining('9.0.0-1 is older') });
  createKeyFile(`${work}/stranger.pem`);
  await expect(gate.rooftop('update', 'cancel', '--key', `${work}/stranger.pem`)).rejects.toThrow('not signed with');
  expect(await far.rooftop('update', 'cancel', '--key', key)).toContain('was cancelled');
  await mesh.waitFor(
    'it to spread',
    async () => (await gate.run('ls /var/lib/rooftop/updates')) === 'order\nstatus.json\n',
  );
});
