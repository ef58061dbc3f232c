// Debian 13's Node.js for other processors, which the packages that bring none depend on.
import { mkdirSync, readdirSync, symlinkSync, writeFileSync } from 'node:fs';
import { cached } from '../../../etc/scripts/cache.mjs';
import { debianMirror, run } from './prepare.js';

const KEYRING = '/usr/share/keyrings/debian-archive-keyring.gpg';

/** Gives a folder for each architecture, with `nodejs` and all that it depends on unpacked in it. */
export async function debianNodes(architectures: string[]) {
  const entries = architectures.map(async (arch) => {
    const root = await cached(`lab/trixie-nodejs-${arch}`, (work) => unpack(arch, work));
    return [arch, root];
  });
  return Object.fromEntries(await Promise.all(entries));
}

/** apt gets lists and a cache of its own, so this machine's stay as they are. */
async function unpack(arch: string, work: string) {
  for (const folder of ['lists/partial', 'archives/partial', 'root'])
    mkdirSync(`${work}/${folder}`, { recursive: true });
  writeFileSync(`${work}/sources.list`, `deb [signed-by=${KEYRING}] ${await debianMirror()} trixie main\n`);
  writeFileSync(`${work}/status`, '');
  const options = Object.entries({
    'APT::Architecture': arch,
    'APT::Architectures': arch,
    'Acquire::Languages': 'none',
    'Dir::Cache': work,
    'Dir::State': work,
    'Dir::State::status': `${work}/status`,
    'Dir::Etc::SourceList': `${work}/sources.list`,
    'Dir::Etc::SourceParts': '/dev/null',
  }).map(([name, value]) => `-o${name}=${value}`);
  await run(['apt-get', ...options, 'update', '--error-on=any']);
  await run(['apt-get', ...options, 'install', '--yes', '--download-only', '--no-install-recommends', 'nodejs']);
  for (const deb of readdirSync(`${work}/archives`).filter((name) => name.endsWith('.deb'))) {
    await run(['dpkg-deb', '-x', `${work}/archives/${deb}`, `${work}/root`]);
  }
  symlinkSync('usr/lib', `${work}/root/lib`);
  return `${work}/root`;
}
