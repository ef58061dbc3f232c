// Lays out the manual in one folder: the README and the pages side by side, and the examples in `examples/`.
import { cpSync, readFileSync, readdirSync, writeFileSync } from 'node:fs';
import { dirname, join, relative } from 'node:path';
import { copyExamples } from './application.mjs';
import { ROOT } from './tools.mjs';

const RELATIVE_LINK = /(?<=\]\()(?![a-z]+:)[^)#\s]+/g;

/** Where a file of the checkout lies in the manual's folder. */
const installed = (path) => path.replace(/^docs(\/|$)/, '').replace(/^etc(?=\/|$)/, 'examples');

export function stageDocuments(folder) {
  cpSync(`${ROOT}/docs`, folder, { recursive: true });
  cpSync(`${ROOT}/LICENSE`, `${folder}/LICENSE`);
  copyExamples(`${folder}/examples`);
  const pages = readdirSync(`${ROOT}/docs`, { recursive: true }).filter((name) => name.endsWith('.md'));
  for (const page of ['README.md', ...pages.map((name) => `docs/${name}`)]) {
    const follow = (link) => relative(dirname(installed(page)), installed(join(dirname(page), link))) || '.';
    writeFileSync(
      `${folder}/${installed(page)}`,
      readFileSync(`${ROOT}/${page}`, 'utf8').replace(RELATIVE_LINK, follow),
    );
  }
}
