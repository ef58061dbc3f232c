// Later releases, made from a real package of this one.
import { existsSync, mkdtempSync, readFileSync, renameSync, rmSync, symlinkSync, writeFileSync } from 'node:fs';
import { dirname } from 'node:path';
import { run } from '../package/prepare.js';

export function edit(file: string, from: string | RegExp, to: string) {
  const text = readFileSync(file, 'utf8');
  if (text.replace(from, to) === text) throw new Error(`${file} has no ${from}.`);
  writeFileSync(file, text.replace(from, to));
}

/** It runs, but calls its neighbours on another port. */
export const deafen = (home: string) => edit(`${home}/dist/agent/config/assemble.js`, 'port: 6690', 'port: 6691');

/** Leaves its Node in `folder`, which the nodes see under `prefix`. That is four fifths of a package to copy and hash. */
export const withNodeIn =
  (folder: string, prefix = '') =>
  (home: string) => {
    if (!existsSync(folder)) renameSync(`${home}/runtime`, folder);
    for (const name of ['runtime', 'node']) rmSync(`${home}/${name}`, { recursive: true, force: true });
    symlinkSync(`${prefix}${folder}/bin/node`, `${home}/node`);
  };

/** `change` gets the application's folder and the package's root. */
export async function laterRelease(file: string, version: string, change?: (home: string, root: string) => void) {
  const [folder, isDeb] = [dirname(file), file.endsWith('.deb')];
  const work = mkdtempSync(`${folder}/release-`);
  const name = `rooftop-${version}-linux-amd64`;
  const root = `${work}/${name}`;
  const home = isDeb ? `${root}/usr/lib/rooftop` : root;
  await run(
    isDeb ? ['dpkg-deb', '-R', file, root] : ['tar', '-xzf', file, `--one-top-level=${root}`, '--strip-components=1'],
  );
  edit(`${home}/package.json`, /"version": ".*"/, `"version": "${version}"`);
  edit(`${home}/build.json`, /"version":"[\d.]+/, `"version":"${version}`);
  change?.(home, root);
  const made = isDeb ? `${folder}/rooftop_${version}-1_amd64.deb` : `${folder}/${name}.tar.gz`;
  if (isDeb) {
    edit(`${root}/DEBIAN/control`, /^Version: .*/m, `Version: ${version}-1`);
    await run(['sh', '-ec', 'find lib usr -type f -print0 | xargs -0 md5sum >DEBIAN/md5sums'], root);
    await run(['dpkg-deb', '--root-owner-group', '-Zzstd', '-z1', '--build', root, made]);
  } else {
    await run(['tar', '-cf', made, '-I', 'gzip -1', name], work);
  }
  rmSync(work, { recursive: true });
  return made;
}
