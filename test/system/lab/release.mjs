// An earlier release, built from this repository's history, to run beside the present code.
import { execFile } from 'node:child_process';
import { mkdirSync, symlinkSync } from 'node:fs';
import { promisify } from 'node:util';
import { cached } from '../../../etc/scripts/cache.mjs';
import { REPOSITORY } from './paths.mjs';

const run = promisify(execFile);

/** Gives the command that runs `rooftop` as it was at `commit`, for `Node.program`. The build is kept in the cache. */
export async function releasedProgram(commit) {
  const folder = await cached(`lab/release-${commit}`, (work) => build(commit, work));
  return ['node', `${folder}/dist/cli/main.js`];
}

async function build(commit, work) {
  const [archive, tree] = [`${work}/source.tar`, `${work}/tree`];
  await run('git', ['archive', '--output', archive, commit], { cwd: REPOSITORY }).catch((error) => {
    const cure = 'Run this in a clone with its whole history ("git fetch --unshallow").';
    throw new Error(`Cannot take commit ${commit} from git. ${cure}\n${error.stderr || error.message}`);
  });
  mkdirSync(tree);
  await run('tar', ['-xf', archive], { cwd: tree });
  symlinkSync(`${REPOSITORY}/node_modules`, `${tree}/node_modules`);
  await run(process.execPath, ['etc/scripts/build.mjs'], { cwd: tree });
  return tree;
}
