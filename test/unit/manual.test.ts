// test/system/package/manual.ts runs those of these commands that need no roof.
import { writeFileSync } from 'node:fs';
import { basename } from 'node:path';
import { expect, test } from 'vitest';
import { scratchFolder } from '../fixtures/scratch.js';
import { manualPassages, passagesIn, wordsOf } from '../manual/commands.js';
import { definitionOf, faultOf } from '../manual/definitions.js';
import { deadLinks } from '../manual/links.js';
import { CHECKOUT, MANUAL_PAGE, pagesIn, pagesOf, read } from '../manual/pages.js';

test.each(manualPassages())('the commands in %s are complete, with real flags and files', async (_, passages) => {
  const faults = passages.flatMap(({ lines, inline }) => lines.map((line) => faultOf(line, inline)));
  expect((await Promise.all(faults)).filter(Boolean)).toEqual([]);
});

test('the manual page gives each command only flags that it has', async () => {
  const section = /^\.SH COMMANDS$(.*?)^\.SH/ms.exec(read(`${CHECKOUT}/${MANUAL_PAGE}`))![1];
  const entries = section.replaceAll('\\-', '-').split('\n.TP\n').slice(1);
  expect(entries.length).toBeGreaterThan(10);
  const flagsOf = ({ options, commands }) => [...options.map(({ long }) => long), ...commands.flatMap(flagsOf)];
  for (const entry of entries) {
    const flags = flagsOf(await definitionOf(/^\.\w+ (\w+)/.exec(entry)![1]));
    expect(flags).toEqual(expect.arrayContaining(entry.match(/--[a-z-]+/g) ?? []));
  }
});

test('every link and anchor resolves', () => {
  expect(deadLinks(pagesOf(CHECKOUT))).toEqual([]);
});

test('the README lists every page', () => {
  const readme = read(`${CHECKOUT}/README.md`);
  expect(pagesIn(`${CHECKOUT}/docs`).filter((page) => !readme.includes(`(docs/${basename(page)})`))).toEqual([]);
});

test.each([
  ['rooftop sim --serve', 'missing required argument'],
  ['rooftop simulate etc/survey.csv', 'no command "simulate"'],
  ['rooftop sim etc/scenarios/no-farms.json', 'there is no etc/scenarios/no-farms.json'],
  ['sudo rooftop graph --format png > mesh.png', 'Allowed choices'],
  ['rooftop generate 5 && rooftop settings publish --channels 1,6', "'--key <file>' not specified"],
  ['rooftop domain list --verbose', 'unknown option'],
  ['rooftop domain lists', 'too many arguments'],
  ['npm start -- --server', 'unknown option'],
  ['npm run benchmarks', 'no script'],
  ['npm run lab five-farms', 'go after "--"'],
  ['sudo npm run lab -- five-farms --cabled', 'no flag --cabled'],
])('the check refuses %s', async (line, cause) => {
  expect(await faultOf(line, true)).toContain(cause);
});

test('commands are found in blocks, after prompts and in sentences', () => {
  const page = 'Run `sudo rooftop\nstatus`, not `ls`.\n```sh\na \\\n  b # c\n```\n```text\n$ d\ne\n```\n';
  expect(passagesIn(page).map(({ lines }) => lines)).toEqual([['sudo rooftop status'], ['a b # c'], ['d']]);
  expect(wordsOf(`x=$(A=1 a 'b | c' | d) && sudo e > f # g`)).toEqual([['a', 'b | c'], ['d'], ['e']]);
});

test('the check finds a dead file and a dead anchor', () => {
  const folder = scratchFolder();
  writeFileSync(`${folder}/a.md`, "# A node's `[lan]`\n[1](#a-nodes-lan) [2](a.md#lan) ![3](b.png) `[4](c.md)`");
  expect(deadLinks(pagesIn(folder))).toEqual([`${folder}/a.md: a.md#lan`, `${folder}/a.md: b.png`]);
});
