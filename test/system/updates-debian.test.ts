// One node under real systemd, on a disk that outlasts the VM. Each test goes on from the one before.
import { writeFileSync } from 'node:fs';
import { afterAll, beforeAll, expect, test } from 'vitest';
import { createKeyFile } from '../../agent/settings/key-file.js';
import { CONFIG_FILE, bootVm, newKey, waitFor } from './lab/index.mjs';
import { debianRoot, makePackages, run, scratchFolder } from './package/prepare.js';
import { laterRelease, withNodeIn } from './updates/releases.js';

const work = scratchFolder('updates');
const [key, disk] = [`${work}/operator.pem`, `${work}/disk`];
const LONG = { timeout: 1_200_000 };
let vm, roof, good, broken, before;

async function boot() {
  vm = await bootVm({ root: await debianRoot(), disk });
  roof = vm.system;
}

const journal = () => roof.run("journalctl -b -u 'rooftop*' --no-pager -n 80");
const until = (what, check, every = 3) => waitFor(what, check, { seconds: 600, every, explain: journal });
const publish = (file, trial) =>
  roof.run(`rooftop update publish /host${file} --key /host${key} --trial ${trial}`, { seconds: 600 });
const reaches = (phase) =>
  until(phase, () =>
    roof.run(`grep '"phase":"${phase}"' /var/lib/rooftop/updates/status.json && [ ! -e /var/lib/rooftop-update/open ]`),
  );
const dpkgSays = () => roof.run("dpkg-query -Wf '${Status} ${Version}' rooftop; dpkg --verify rooftop; dpkg --audit");
const belongings = async () => {
  const { self, nodes } = await until('an address', async () => {
    const status = await roof.json('rooftop status --json');
    return status.nodes[0].address && status;
  });
  return { self, address: nodes[0].address, config: await roof.readFile(CONFIG_FILE) };
};

beforeAll(async () => {
  const [whole] = await makePackages(`${work}/packages`, '--arch amd64 --format deb');
  const deb = await laterRelease(whole, '8.0.0', withNodeIn(`${work}/runtime`, '/host'));
  const wreck = (home, root) => {
    writeFileSync(`${home}/rooftop`, '#!/bin/sh\nexit 1\n');
    writeFileSync(`${home}/update.sh`, 'exit 1\n');
    writeFileSync(`${root}/DEBIAN/prerm`, '#!/bin/sh\nexec sleep infinity\n');
  };
  [good, broken] = await Promise.all([laterRelease(deb, '9.0.0'), laterRelease(deb, '9.0.1', wreck)]);
  await run(['mke2fs', '-q', '-t', 'ext4', disk, '3G']);
  await boot();
  const operator = Buffer.from(createKeyFile(key).publicKey).toString('hex');
  const config = `[node]\nname = shed\ngateway = yes\n[mesh]\nkey = ${newKey()}\noperator_key = ${operator}\n`;
  await roof.writeFile(CONFIG_FILE, `${config}[modules]\nrouting = native\n`, '600');
  await roof.run(['dpkg', '-i', `/host${deb}`], { seconds: 300 });
  await roof.run('systemctl start rooftop; sync');
  before = await belongings();
}, LONG.timeout);

afterAll(() => vm?.close());

test('a power cut while dpkg unpacks loses nothing, and the update is then made again', LONG, async () => {
  const old = await dpkgSays();
  await publish(good, 120);
  // By then the agent's own files have been half replaced, and none is synced.
  await until('dpkg to unpack', () => roof.run('ls -d /usr/lib/rooftop/node_modules/netlink/*.dpkg-new'), 0.2);
  await vm.close();
  await boot();
  expect(await journal()).toMatch(/Setting up rooftop \(8\./);
  expect(await roof.run('systemctl show -P Result rooftop-roll-back')).toBe('success\n');
  expect(await dpkgSays()).toBe(old);
  await reaches('updated');
  expect(await journal()).toMatch(/rooftop 8\.0\.0 starts[^]*rooftop 9\.0\.0 starts/);
  expect(await dpkgSays()).toBe('install ok installed 9.0.0-1');
  expect(await belongings()).toEqual(before);
});

test('a release that cannot start, roll back or be removed is replaced by the one before', LONG, async () => {
  await publish(broken, 20);
  await reaches('failed');
  expect(await dpkgSays()).toBe('install ok installed 9.0.0-1');
  expect(await until('the agent', () => roof.run('rooftop update'))).toMatch(
    /has halted[^]*shed +9\.0\.0-1 .*not back in the mesh within 20 s/,
  );
  expect(await belongings()).toEqual(before);
});
