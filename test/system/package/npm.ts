import { existsSync, mkdirSync, writeFileSync } from 'node:fs';
import { pathToFileURL } from 'node:url';
import { test } from 'vitest';
import { deadLinks } from '../../manual/links.js';
import { pagesOf } from '../../manual/pages.js';
import { REPOSITORY } from '../lab/index.mjs';
import { run, scratchFolder } from './prepare.js';

export function npmTests(source: 'npm pack' | 'a git URL') {
  const work = scratchFolder('npm');

  /** The files that a commit would hold now, so that the test is of this checkout and not of its last commit. */
  async function freshRepository(name) {
    const folder = `${work}/${name}`;
    await run(['git', 'init', '-q', folder]);
    const git = ['git', `--git-dir=${folder}/.git`, `--work-tree=${REPOSITORY}`];
    await run([...git, 'add', '.']);
    await run([...git, '-c', 'user.name=test', '-c', 'user.email=test@example.org', 'commit', '-qm', 'Test']);
    return folder;
  }

  const SOURCES = {
    'npm pack': async () => {
      const packed = await run(['npm', 'pack', '--silent', '--pack-destination', work]);
      return `${work}/${packed.trim().split('\n').at(-1)}`;
    },
    'a git URL': async () => `git+${pathToFileURL(await freshRepository('clone'))}`,
  };

  test(`installed outside the checkout from ${source}, rooftop sim works and no link is dead`, async ({ expect }) => {
    const project = `${work}/${source.replaceAll(' ', '-')}`;
    mkdirSync(project);
    writeFileSync(`${project}/package.json`, '{"private": true}');
    await run(['npm', 'install', '--prefer-offline', '--no-audit', '--no-fund', await SOURCES[source]()], project);
    const sim = ['node_modules/.bin/rooftop', 'sim', 'etc/scenarios/five-farms.json'];
    const report = JSON.parse(await run([...sim, '--json', '--out', 'out'], project));
    expect(report.nodes.filter(({ uplink }) => uplink !== null)).toHaveLength(4);
    expect(['shed/ospfd.conf', 'topology.svg'].filter((file) => !existsSync(`${project}/out/${file}`))).toEqual([]);
    expect(deadLinks(pagesOf(`${project}/node_modules/rooftop-mesh`))).toEqual([]);
  });
}
