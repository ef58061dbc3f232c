// `npm run package`: a .deb and a tarball for each architecture, which need no npm, compiler or Internet on the node.
import { mkdirSync, mkdtempSync, readFileSync, rmSync, statSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { relative, resolve } from 'node:path';
import { Command, Option } from 'commander';
import { stageApplication } from './application.mjs';
import { ARCHITECTURES } from './architectures.mjs';
import { makeDeb, makeTarball } from './formats.mjs';
import { ROOT } from './tools.mjs';

const FORMATS = { deb: makeDeb, tar: makeTarball };
const several = (flags, about, all) => new Option(flags, about).choices(Object.keys(all)).default(Object.keys(all));

const command = new Command('npm run package --')
  .addOption(several('--arch <name...>', 'the architectures to make', ARCHITECTURES))
  .addOption(several('--format <name...>', 'the formats to make', FORMATS))
  .option('--revision <number>', 'the Debian revision', '1')
  .option('--node <file>', 'bundle this Node binary instead, for one architecture')
  .option('--fast', 'compress little or not at all, for tests')
  .option('--out <folder>', 'where to put them', 'release')
  .parse();
const options = command.opts();
if (options.node && options.arch.length > 1) command.error('A Node binary suits one architecture: add --arch.');
if (!/^\d+$/.test(options.revision)) command.error('The revision is a whole number, such as 2.');

const { version } = JSON.parse(readFileSync(`${ROOT}/package.json`, 'utf8'));
const out = resolve(options.out);
mkdirSync(out, { recursive: true });

async function make(arch) {
  const work = mkdtempSync(`${tmpdir()}/rooftop-package-`);
  try {
    const runtime = await stageApplication(`${work}/application`, ARCHITECTURES[arch], { nodeBinary: options.node });
    const depends = [...ARCHITECTURES[arch].depends, ...runtime.depends];
    for (const format of options.format) {
      const target = { ...options, arch, depends, version, out };
      const file = await FORMATS[format](`${work}/application`, work, target);
      console.log(`${relative('.', file)}  ${(statSync(file).size / 1e6).toFixed(0)} MB  ${runtime.about}`);
    }
  } catch (error) {
    console.error(`${arch}: ${error.message}`);
    process.exitCode = 1;
  } finally {
    rmSync(work, { recursive: true });
  }
}

await Promise.all(options.arch.map(make));
