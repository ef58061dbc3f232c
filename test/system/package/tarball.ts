import { mkdirSync, readFileSync, readdirSync } from 'node:fs';
import { basename } from 'node:path';
import { afterAll, beforeAll, expect, test } from 'vitest';
import { hasMicromamba } from '../../../etc/packaging/runtime.mjs';
import { deadLinks } from '../../manual/links.js';
import { pagesIn } from '../../manual/pages.js';
import { Box, CONFIG_FILE, REPOSITORY, startHost, waitFor, wiredMesh } from '../lab/index.mjs';
import { debianNodes } from './debian-node.js';
import { MANUAL_OPTIONS, checkManual } from './manual.js';
import { makePackages, run, scratchFolder } from './prepare.js';

const EMULATORS = { arm64: 'qemu-aarch64-static', armhf: 'qemu-arm-static' };
const BUNDLES = await hasMicromamba();

export function tarballTests() {
  const work = scratchFolder('tarball');
  const homeOf = (arch) => `${work}/${arch}/usr/lib/rooftop`;
  const nodeOf = (arch) => [EMULATORS[arch], '-L', roots[arch], `${roots[arch]}/usr/bin/node`];
  let machine, tarball, roots;

  beforeAll(async () => {
    const [debs, [tar], nodes] = await Promise.all([
      makePackages(`${work}/debs`, '--arch arm64 armhf --format deb'),
      makePackages(`${work}/tar`, '--arch amd64 --format tar'),
      debianNodes(Object.keys(EMULATORS)),
    ]);
    roots = nodes;
    for (const deb of debs)
      await run(['dpkg-deb', '-x', deb, `${work}/${(await run(['dpkg-deb', '-f', deb, 'Architecture'])).trim()}`]);
    mkdirSync(`${work}/amd64`);
    await run(['tar', '-xf', tar, '-C', `${work}/amd64`]);
    tarball = `${work}/amd64/${readdirSync(`${work}/amd64`)[0]}`;
    machine = await startHost();
  });

  afterAll(() => machine?.close());

  test('the tarball installs and upgrades, and then simulates a survey on its own Node', async () => {
    const box = await Box.create(machine, 'other');
    const script = `
    for folder in /opt /usr/local; do mount -t tmpfs tmpfs $folder; done
    PATH=/usr/local/bin:/usr/bin:/bin
    ${tarball}/install.sh >&2
    rooftop init --name barn --country NZ >&2
    touch /opt/rooftop/stale
    ${tarball}/install.sh >&2
    [ ! -e /opt/rooftop/stale ]
    rooftop check --json`;
    const check = `cd /opt; rooftop sim etc/survey.csv --seconds 30 >&2; man -w rooftop >&2`;
    expect((await box.json(['unshare', '--mount', 'sh', '-ec', `${script}\n${check}`])).node.name).toBe('barn');
  });

  if (BUNDLES) test("conda-forge's Node takes only glibc from the system, and no config from the builder", standsAlone);

  async function standsAlone() {
    const { sharedObjects } = JSON.parse(
      await run([`${tarball}/node`, '-p', 'JSON.stringify(process.report.getReport())']),
    );
    const foreign = sharedObjects
      .filter((path) => !path.startsWith(`${tarball}/runtime/`))
      .map((path) => basename(path));
    expect(foreign.filter((name) => !/^(linux-vdso|ld-linux.*|lib(c|m|dl|rt|pthread))\.so/.test(name))).toEqual([]);
    const crypto = readFileSync(`${tarball}/runtime/lib/libcrypto.so.3`, 'latin1');
    expect(/OPENSSLDIR: "(.*?)"/.exec(crypto)[1]).toBe('/usr/lib/rooftop/runtime/ssl');
  }

  test("a package that brings no Node depends on the system's, runs on it, and says when it is too old", async () => {
    const [deb] = readdirSync(`${work}/debs`);
    expect(await run(['dpkg-deb', '-f', `${work}/debs/${deb}`, 'Depends'])).toContain('nodejs (>= 20)');
    // The command is a shell script, so it is the same for every processor.
    const versionWith = (node) =>
      machine.attempt([
        ...['unshare', '--mount', 'sh', '-ec'],
        `cp ${process.execPath} ${work}/node
        mount -t tmpfs tmpfs /usr/local/bin
        [ ! -e /usr/bin/node ] || mount --bind /dev/null /usr/bin/node
        ${node}
        ${homeOf('arm64')}/rooftop --version`,
      ]);
    expect(await versionWith(`ln -s ${work}/node /usr/local/bin/node`)).toMatchObject({ code: 0, stderr: '' });
    const old = await versionWith(
      "printf '#!/bin/sh\\necho v18.20.4' >/usr/local/bin/node; chmod +x /usr/local/bin/node",
    );
    expect(old).toMatchObject({ code: 1, stderr: expect.stringMatching(/needs Node.js 20 or later.* has v18.20.4/) });
    expect((await versionWith('')).stderr).toMatch(/has none[^]*Debian 13/);
  });

  test('on a terminal, init asks, asks again after a bad answer, and leaves a config alone unless told', async () => {
    const box = await Box.create(machine, 'barn');
    const converse = async (turns) => {
      const terminal = box.spawn(['script', '-qec', `${tarball}/rooftop init --lan eth0`, '/dev/null']);
      let seen = 0;
      for (const [question, answer] of turns) {
        await waitFor(question, () => terminal.output.includes(question, seen), {
          seconds: 30,
          every: 0.05,
          explain: () => terminal.output,
        });
        seen = terminal.output.length;
        terminal.write(answer);
      }
      return (await terminal.exited).code;
    };
    expect(await converse([['Name of this node [barn]', '\x04']])).toBe(1);
    const turns = [
      ['Name', '\r'],
      ['Country', 'UK\r'],
      ['Country', 'gb\r'],
      ['Internet', 'y\r'],
      ["operator's key", '/etc/rooftop/operator.key\r'],
    ];
    expect(await converse(turns)).toBe(0);
    const config = await box.readFile(CONFIG_FILE);
    expect(config).toMatch(/name = barn\ngateway = yes.*country = GB.*\[identity\]/s);
    expect(await converse([['Replace it? [no]', '\r']])).toBe(2);
    expect(await box.readFile(CONFIG_FILE)).toBe(config);
  });

  test('every command loads with only the libraries that are packed, and is in the manual page', async () => {
    const commands = [...(await run([`${tarball}/rooftop`, '--help'])).matchAll(/^ {2}(?!help)([a-z]+) /gm)].map(
      ([, name]) => name,
    );
    const manual = await run(['man', '-l', `${tarball}/rooftop.8`]);
    expect(commands).toContain('dashboard');
    for (const command of commands) {
      expect(await run([`${tarball}/rooftop`, command, '--help'])).toContain(`Usage: rooftop ${command}`);
      expect(manual).toMatch(new RegExp(`^ {7}${command}\\b`, 'm'));
    }
  });

  test('every library loads from the package', async () => {
    const { dependencies } = JSON.parse(readFileSync(`${REPOSITORY}/package.json`, 'utf8'));
    const entries = Object.keys(dependencies).map((name) => {
      const { exports } = JSON.parse(readFileSync(`${tarball}/node_modules/${name}/package.json`, 'utf8'));
      return exports?.['./node'] && !exports['.'] ? `${name}/node` : name;
    });
    const script = `for (const name of ${JSON.stringify(entries)}) await import(name); console.log('loaded');`;
    expect(await run([`${tarball}/node`, '--input-type=module', '-e', script], tarball)).toBe('loaded\n');
  });

  test('no link is dead in the manual of the tarball or of a .deb', () => {
    for (const folder of [`${tarball}/docs`, `${work}/arm64/usr/share/doc/rooftop`]) {
      expect(pagesIn(folder)).toContain(`${folder}/README.md`);
      expect(deadLinks(pagesIn(folder))).toEqual([]);
    }
  });

  test.concurrent("the manual's commands run as written from the package", MANUAL_OPTIONS, ({ expect }) =>
    checkManual(expect, machine, `${tarball}/rooftop`, `${work}/manual`),
  );

  test.concurrent.for(Object.keys(EMULATORS))(
    "on Debian 13's Node under emulation, %s opens SQLite and simulates as amd64 does",
    async (arch, { expect }) => {
      const query = "new (require('libsql'))(':memory:').prepare('select 6 * 7 as answer').get().answer";
      expect((await run([...nodeOf(arch), '-p', `String(${query})`], homeOf(arch))).trim()).toBe('42');
      const sim = ['sim', 'etc/scenarios/office-1-1-1.json', '--seconds', '60', '--json'];
      expect(await run([...nodeOf(arch), `${homeOf(arch)}/dist/cli/main.js`, ...sim], work)).toBe(
        await run([`${tarball}/rooftop`, ...sim]),
      );
    },
  );

  test('under emulation, both ARM agents join a wired mesh and route', async () => {
    const mesh = await wiredMesh(machine, {
      links: [
        ['gate', 'arm64'],
        ['arm64', 'armhf'],
      ],
      gateways: ['gate'],
      routing: 'native',
    });
    await mesh.start(['gate']);
    for (const arch of Object.keys(EMULATORS)) {
      const node = mesh.nodes[arch];
      node.agent = node.spawn([...nodeOf(arch), `${homeOf(arch)}/dist/cli/main.js`, 'run', '--config', CONFIG_FILE]);
    }
    await mesh.waitUntilConnected({ seconds: 90 });
    expect((await mesh.nextHops()).armhf).toEqual({ radio: 'eth0', to: 'arm64/eth1' });
  });
}
