// Wraps a staged application as a Debian package or a tarball.
import { cpSync, mkdirSync, readFileSync, symlinkSync, writeFileSync } from 'node:fs';
import { gzipSync } from 'node:zlib';
import { setModes } from './application.mjs';
import { stageDocuments } from './documents.mjs';
import { NODE } from './runtime.mjs';
import { PACKAGING, ROOT, run } from './tools.mjs';

const SCRIPTS = ['postinst', 'prerm', 'postrm'];
const UNITS = ['rooftop.service', 'rooftop-update.path', 'rooftop-update.service'];

/** What a node needs to update itself: the installer, and a note of which package it runs. */
function stageUpdater(home, format, arch, version) {
  cpSync(`${PACKAGING}/update.sh`, `${home}/update.sh`);
  writeFileSync(`${home}/build.json`, JSON.stringify({ format, arch, version }));
}

export async function makeDeb(application, work, { arch, depends, version, revision, fast, out }) {
  const root = `${work}/deb`;
  const [home, documents] = [`${root}/usr/lib/rooftop`, `${root}/usr/share/doc/rooftop`];
  for (const folder of ['usr/bin', 'usr/lib', 'usr/share/man/man8'])
    mkdirSync(`${root}/${folder}`, { recursive: true });
  await run('cp', ['-al', application, home]);
  symlinkSync('../lib/rooftop/rooftop', `${root}/usr/bin/rooftop`);
  stageUpdater(home, 'deb', arch, `${version}-${revision}`);
  for (const unit of UNITS) cpSync(`${PACKAGING}/${unit}`, `${root}/lib/systemd/system/${unit}`);
  writeFileSync(
    `${root}/usr/share/man/man8/rooftop.8.gz`,
    gzipSync(readFileSync(`${PACKAGING}/rooftop.8`), { level: 9 }),
  );
  stageDocuments(documents);
  const bundled = 'Node.js and the libraries in /usr/lib/rooftop carry their own licence files.';
  writeFileSync(`${documents}/copyright`, `${readFileSync(`${ROOT}/LICENSE`, 'utf8')}\n${bundled}\n`);

  const size = parseInt(await run('du', ['-sk', '--apparent-size', root]));
  const sums = await run('sh', ['-ec', 'find lib usr -type f -print0 | sort -z | xargs -0 md5sum'], { cwd: root });
  cpSync(`${PACKAGING}/debian`, `${root}/DEBIAN`, { recursive: true });
  const fields = {
    arch,
    size,
    version: `${version}-${revision}`,
    depends: depends.map((name) => `, ${name}`).join(''),
  };
  const control = readFileSync(`${root}/DEBIAN/control`, 'utf8').replace(/@(\w+)@/g, (_, field) => fields[field]);
  writeFileSync(`${root}/DEBIAN/control`, control);
  writeFileSync(`${root}/DEBIAN/md5sums`, sums);
  setModes(root, [`${home}/${NODE}`, `${home}/rooftop`, ...SCRIPTS.map((script) => `${root}/DEBIAN/${script}`)]);

  const file = `${out}/rooftop_${fields.version}_${arch}.deb`;
  await run('dpkg-deb', ['--root-owner-group', fast ? '-Znone' : '-Zxz', '--build', root, file]);
  return file;
}

export async function makeTarball(application, work, { arch, version, fast, out }) {
  const name = `rooftop-${version}-linux-${arch}`;
  const root = `${work}/${name}`;
  await run('cp', ['-al', application, root]);
  stageUpdater(root, 'tar', arch, version);
  for (const file of ['install.sh', 'rooftop.8', ...UNITS]) cpSync(`${PACKAGING}/${file}`, `${root}/${file}`);
  stageDocuments(`${root}/docs`);
  setModes(
    root,
    [NODE, 'rooftop', 'install.sh'].map((program) => `${root}/${program}`),
  );
  const file = `${out}/${name}.tar.gz`;
  await run('tar', ['-cf', file, '-I', `gzip -n${fast ? 1 : 6}`, '--sort=name', '--owner=0', '--group=0', name], {
    cwd: work,
  });
  return file;
}
