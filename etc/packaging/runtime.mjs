// Chooses the Node.js that a package runs on, and lays it out in `runtime/`.
import { createHash } from 'node:crypto';
import { cpSync, existsSync, mkdirSync, readFileSync, realpathSync, symlinkSync, writeFileSync } from 'node:fs';
import { dirname } from 'node:path';
import { cached } from '../scripts/cache.mjs';
import { PACKAGING, ROOT, run } from './tools.mjs';

/** OpenSSL has the folder of its config written into it. Only root may be able to write there, on any node. */
const PREFIX = '/usr/lib/rooftop/runtime';
/** The binary, from the application's folder. */
export const NODE = 'runtime/bin/node';

const OLDEST = parseInt(JSON.parse(readFileSync(`${ROOT}/package.json`, 'utf8')).engines.node.replace('>=', ''));

/** Gives the Debian packages that the chosen runtime needs, and words that say which it is. */
export async function stageRuntime(folder, { condaForge }, nodeBinary) {
  // conda-forge's Node looks for libraries in ../lib, which must not lie outside the package.
  const runtime = `${folder}/runtime`;
  mkdirSync(`${runtime}/bin`, { recursive: true });
  symlinkSync(NODE, `${folder}/node`);
  if (nodeBinary) {
    cpSync(nodeBinary, `${folder}/${NODE}`, { dereference: true });
    copyLicence(nodeBinary, `${runtime}/licences/nodejs/LICENSE`);
    return { depends: [], about: `brings ${nodeBinary}` };
  }
  if (condaForge && (await hasMicromamba())) {
    cpSync(await fetchCondaForge(condaForge), runtime, { recursive: true });
    return { depends: [], about: `brings Node.js ${condaForge.packages[0].pin.split('=')[1]}` };
  }
  writeFileSync(`${folder}/${NODE}`, readFileSync(`${PACKAGING}/system-node`, 'utf8').replace('@oldest@', OLDEST));
  const cure = condaForge ? '; install micromamba to bundle one' : '';
  return {
    depends: [`nodejs (>= ${OLDEST})`],
    about: `needs the system's Node.js ${OLDEST} or later, which Debian 12 lacks${cure}`,
  };
}

/** It lies where the Node.js project's archives put it, or where a .deb does. */
function copyLicence(binary, to) {
  const prefix = dirname(dirname(realpathSync(binary)));
  const licence = ['LICENSE', 'share/doc/nodejs/copyright'].map((path) => `${prefix}/${path}`).find(existsSync);
  if (licence) cpSync(licence, to, { dereference: true });
  else console.warn(`There is no LICENSE in ${prefix}, so the package lacks the licence of its Node.js.`);
}

export function hasMicromamba() {
  return run('micromamba', ['--version']).then(
    () => true,
    () => false,
  );
}

/** Gives a folder with the pinned files and their licences, fetching them the first time. */
export function fetchCondaForge({ platform, packages }) {
  const pins = createHash('sha256').update(JSON.stringify([PREFIX, packages]));
  return cached(`package/conda-forge-${platform}-${pins.digest('hex').slice(0, 8)}`, async (work) => {
    const [installed, kept] = [`${work}/installed`, `${work}/kept`];
    await run('micromamba', [
      ...['create', '--yes', '--no-deps', '--override-channels', '--channel', 'conda-forge', '--platform', platform],
      ...['--root-prefix', `${work}/root`, '--prefix', installed, '--relocate-prefix', PREFIX],
      ...packages.map(({ pin }) => pin),
    ]);
    for (const { pin, sha256, files } of packages) {
      const record = JSON.parse(readFileSync(`${installed}/conda-meta/${pin.replaceAll('=', '-')}.json`, 'utf8'));
      if (record.sha256 !== sha256) throw new Error(`${pin} does not have the checksum that it is pinned to`);
      for (const file of files) cpSync(`${installed}/${file}`, `${kept}/${file}`, { dereference: true });
      const licence = record.files.find((file) => file.startsWith('share/licenses/'));
      const licences = licence ? dirname(`${installed}/${licence}`) : `${record.extracted_package_dir}/info/licenses`;
      // SQLite is in the public domain, and has none.
      if (record.license !== 'blessing') cpSync(licences, `${kept}/licences/${record.name}`, { recursive: true });
    }
    return kept;
  });
}
