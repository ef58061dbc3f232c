import { execFile } from 'node:child_process';
import { createHash } from 'node:crypto';
import { readFileSync, readdirSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { promisify } from 'node:util';
import { cached } from '../scripts/cache.mjs';

export const ROOT = fileURLToPath(new URL('../..', import.meta.url)).replace(/\/$/, '');
export const PACKAGING = `${ROOT}/etc/packaging`;

export async function run(program, args, options) {
  try {
    return (await promisify(execFile)(program, args, { maxBuffer: 2 ** 24, ...options })).stdout;
  } catch (error) {
    throw new Error(error.code === 'ENOENT' ? `${program} is not installed; install it` : error.message);
  }
}

/** Gives the folder of an npm package, fetching it the first time. Nothing in it is run. */
export function fetchPackage({ name, version, integrity }) {
  return cached(`package/${name.replace('/', '-')}-${version}`, async (work) => {
    await run('npm', ['pack', '--silent', '--ignore-scripts', `${name}@${version}`], { cwd: work });
    const archive = `${work}/${readdirSync(work)[0]}`;
    if (`sha512-${createHash('sha512').update(readFileSync(archive)).digest('base64')}` !== integrity) {
      throw new Error(`${name}@${version} does not have the checksum that it is pinned to`);
    }
    await run('tar', ['-xzf', archive, '--no-same-owner', '--exclude=package/include'], { cwd: work });
    return `${work}/package`;
  });
}
