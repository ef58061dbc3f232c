// An earlier release, built from this repository's history, to run beside the present code.
import { execFile } from 'node:child_process';
import { existsSync, mkdirSync, mkdtempSync, renameSync, rmSync, symlinkSync } from 'node:fs';
import { promisify } from 'node:util';
import { CACHE, REPOSITORY } from './paths.mjs';

const run = promisify(execFile);

/** Gives the command that runs `rooftop` as it was at `commit`, for `Node.program`. The build is kept in the cache. */
export async function releasedProgram(commit) {
  const folder = `${CACHE}/release-${commit}`;
  if (!existsSync(folder)) await build(commit, folder);
  return ['node', `${folder}/dist/cli/main.js`];
}

async function build(commit, folder) {
  mkdirSync(CACHE, { recursive: true });
  const draft = mkdtempSync(`${folder}-`);
  try {
    const archive = `${draft}/source.tar`;
    await run('git', ['archive', '--output', archive, commit], { cwd: REPOSITORY }).catch((error) => {
      const cure = 'Run this in a clone with its whole history ("git fetch --unshallow").';
      throw new Error(`Cannot take commit ${commit} from git. ${cure}\n${error.stderr || error.message}`);
    });
    await run('tar', ['-xf', archive], { cwd: draft });
    rmSync(archive);
    symlinkSync(`${REPOSITORY}/node_modules`, `${draft}/node_modules`);
    await run(process.execPath, ['etc/scripts/build.mjs'], { cwd: draft });
    renameSync(draft, folder);
  } finally {
    rmSync(draft, { recursive: true, force: true });
  }
}
