// Lays out the program with its Node and its libraries, in a folder that works wherever it is put.
import { chmodSync, cpSync, readFileSync, readdirSync, rmSync, writeFileSync } from 'node:fs';
import { relative } from 'node:path';
import { stageRuntime } from './runtime.mjs';
import { PACKAGING, ROOT, fetchPackage } from './tools.mjs';

/** What no program reads. Licences stay. */
const DEAD_WEIGHT =
  /(^|\/)(\.[^/]+|node_modules|(readme|changelog|history)(\.md)?|tests?|benchmarks?|coverage)$|\.(map|[cm]?ts|tsbuildinfo)$/i;

/** Gives what `stageRuntime` does. */
export async function stageApplication(folder, architecture, { nodeBinary }) {
  const { cpu } = architecture;
  const [runtime] = await Promise.all([stageRuntime(folder, architecture, nodeBinary), copyLibraries(folder, cpu)]);
  cpSync(`${ROOT}/LICENSE`, `${folder}/LICENSE`);
  cpSync(`${PACKAGING}/rooftop`, `${folder}/rooftop`);
  copy(`${ROOT}/dist`, `${folder}/dist`, /^bench$|\.(d\.ts|tsbuildinfo)$/);
  copyExamples(`${folder}/etc`);
  const { name, version, license, type, exports } = JSON.parse(readFileSync(`${ROOT}/package.json`, 'utf8'));
  writeFileSync(`${folder}/package.json`, JSON.stringify({ name, version, license, type, exports }, null, 2));
  const prebuilds = `${folder}/node_modules/netlink/prebuilds`;
  for (const platform of readdirSync(prebuilds)) {
    if (platform !== `linux-${cpu}`) rmSync(`${prebuilds}/${platform}`, { recursive: true });
  }
  return runtime;
}

/** The program has its own copy, since a small system may be set to leave out /usr/share/doc. */
export function copyExamples(folder) {
  copy(`${ROOT}/etc`, folder, /^(packaging|scripts)$/);
}

/** The same modes whatever the builder's umask, and only the named files executable. */
export function setModes(folder, programs) {
  chmodSync(folder, 0o755);
  for (const entry of readdirSync(folder, { withFileTypes: true })) {
    const path = `${folder}/${entry.name}`;
    if (entry.isDirectory()) setModes(path, programs);
    else if (entry.isFile()) chmodSync(path, programs.includes(path) ? 0o755 : 0o644);
  }
}

/** The lock file's run-time packages. One that is built for a single processor may not be installed here. */
async function copyLibraries(folder, cpu) {
  const { packages } = JSON.parse(readFileSync(`${ROOT}/package-lock.json`, 'utf8'));
  for (const [path, entry] of Object.entries(packages)) {
    const name = path.split('node_modules/').at(-1);
    const suits = (entry.os?.includes('linux') ?? true) && (entry.cpu?.includes(cpu) ?? true) && !/-musl/.test(name);
    if (path === '' || entry.dev || !suits || name.startsWith('@types/')) continue;
    const source = entry.cpu && cpu !== process.arch ? await fetchPackage({ ...entry, name }) : `${ROOT}/${path}`;
    copy(source, `${folder}/${path}`, DEAD_WEIGHT);
  }
}

function copy(from, to, leaveOut) {
  cpSync(from, to, { recursive: true, filter: (path) => !leaveOut.test(relative(from, path)) });
}
