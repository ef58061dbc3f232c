// Rollouts that meet trouble, in a network with identities, run from a laptop in a house. Each test goes on from the last.
import { afterAll, beforeAll, expect, test } from 'vitest';
import * as lab from './lab/index.mjs';
import { makePackages, scratchFolder } from './package/prepare.js';
import { deafen, edit, laterRelease, withNodeIn } from './updates/releases.js';
import { installOn } from './updates/service.js';

const work = scratchFolder('updates');
const EARLY = ['gate', 'tar', 'deb'];
let host, mesh, laptop, page, releases;

const update = (...args) => laptop.attempt(['rooftop', 'update', ...args, '--node', page, '--json'], { seconds: 300 });
const publish = (files, ...flags) => update('publish', ...files, '--key', '/run/operator.key', '--trial', 20, ...flags);
const progress = async () => JSON.parse((await update()).stdout).nodes;
const stateOf = async (name) => {
  const { running, phase, note } = (await progress()).find((node) => node.name === name);
  return `${running} ${phase}: ${note}`;
};
const reaches = (name, pattern) =>
  mesh.waitFor(`${name} to be ${pattern}`, async () => (expect(await stateOf(name)).toMatch(pattern), true), {
    seconds: 200,
    every: 2,
  });

beforeAll(async () => {
  const files = await makePackages(`${work}/packages`, '--arch amd64');
  const [deb, tarball] = await Promise.all(
    ['.deb', '.tar.gz'].map((ending) =>
      laterRelease(
        files.find((file) => file.endsWith(ending)),
        '8.0.0',
        withNodeIn(`${work}/runtime`),
      ),
    ),
  );
  const forArm = (home, root) => {
    edit(`${root}/DEBIAN/control`, 'Architecture: amd64', 'Architecture: arm64');
    edit(`${home}/build.json`, 'amd64', 'arm64');
  };
  releases = {
    deaf: await laterRelease(tarball, '8.1.0', deafen),
    arm: await laterRelease(deb, '8.2.0', forArm),
    sound: await Promise.all([laterRelease(deb, '9.0.0'), laterRelease(tarball, '9.0.0')]),
  };
  host = await lab.startHost();
  const links = ['tar', 'deb', 'late'].map((name) => ['gate', name]);
  mesh = await lab.wiredMesh(host, { links, gateways: ['gate'], routing: 'native' });
  const { gate } = mesh.nodes;
  laptop = await mesh.addLanClient('gate');
  await lab.enrol(mesh, '--routing', 'native');
  await laptop.writeFile('/run/operator.key', await gate.readFile(lab.OPERATOR_KEY), '600');
  for (const name of EARLY) await installOn(mesh.nodes[name], name === 'tar' ? tarball : deb);
  releases.first = deb;
  await mesh.waitUntilConnected({ names: EARLY });
  await lab.waitUntilSettled(mesh, gate, { names: EARLY, quiet: 3 });
  [page] = (await gate.snapshot()).nodes.find(({ name }) => name === 'gate').lan.split('/');
  await laptop.run(`ip link set eth0 up; ip address add ${page.replace(/1$/, '2')}/24 dev eth0`);
});

afterAll(async () => {
  if (process.env.LAB_LOGS) console.log(await mesh.describe());
  await host?.close();
});

test('a tarball that cannot mesh is rolled back, and the node keeps its identity', async () => {
  const { tar } = mesh.nodes;
  const belongings = async () => [
    await tar.address(),
    await tar.run('cd /opt/rooftop; find . -type f | sort | xargs cat | md5sum'),
  ];
  const before = await belongings();
  const result = await publish([releases.deaf], '--test', 'tar', '--wait', 200);
  expect([result.code, result.stderr]).toEqual([1, 'rooftop: The rollout has halted.\n']);
  expect(await stateOf('tar')).toMatch(/^8.0.0 failed: it was not back in the mesh/);
  expect(await belongings()).toEqual(before);
  await mesh.waitUntilConnected({ names: EARLY });
});

test('a package for another architecture is not installed', async () => {
  expect(await publish([releases.arm])).toMatchObject({ code: 0 });
  await reaches('deb', /^8.0.0-1 unable: the release has no deb package for amd64/);
});

test('nothing is installed outside the window', async () => {
  const hour = (later) => `${String((new Date().getUTCHours() + later) % 24).padStart(2, '0')}:00`;
  expect(await publish(releases.sound, '--test', 'tar', '--window', `${hour(3)}-${hour(5)}`)).toMatchObject({
    code: 0,
  });
  await reaches('tar', /^8.0.0 waiting: it waits for the window/);
});

test('a node with a full disk says so, runs on, and holds nobody up', async () => {
  await mesh.nodes.deb.run('mkdir -p /var/lib/rooftop-update; mount -t tmpfs -o size=8m full /var/lib/rooftop-update');
  expect(await publish(releases.sound, '--test', 'tar')).toMatchObject({ code: 0 });
  await reaches('deb', /^8.0.0-1 unable: its disk is too full; free \d+ MB/);
  await reaches('gate', /^9.0.0-1 updated/);
  await mesh.waitUntilConnected({ names: EARLY });
});

test('a node that joins afterwards catches up by itself', async () => {
  await installOn(mesh.nodes.late, releases.first);
  await reaches('late', /^9.0.0-1 updated/);
  await mesh.waitUntilConnected();
});
