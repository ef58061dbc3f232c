// What the author of a module is told when it goes wrong.
import { spawnSync } from 'node:child_process';
import { mkdtempSync, realpathSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join, resolve } from 'node:path';
import { afterAll, expect, test } from 'vitest';
import { checkModule, numberOptions } from '../../../modules/index.js';

const folder = realpathSync(mkdtempSync(join(tmpdir(), 'rooftop (my) modules ')));
afterAll(() => rmSync(folder, { recursive: true }));
writeFileSync(join(folder, 'part.mjs'), "\nexport const choose = () => { throw new Error('deep'); };");

let written = 0;
function tryModule(command, source, ...flags) {
  const file = join(folder, `m${written++}.mjs`);
  writeFileSync(file, source);
  const args = [command, 'etc/scenarios/five-farms.json', '--json', '--set', `modules.channels=${file}`, ...flags];
  return { file, ...spawnSync(process.execPath, ['dist/cli/main.js', ...args], { encoding: 'utf8' }) };
}

/** `plan` begins on line 4, and the body is line 5. */
const planning = (body) => `import { parseCidr } from ${JSON.stringify(resolve('dist/modules/index.js'))};
import { choose } from './part.mjs';
export default { kind: 'channels', name: 'm',
  plan({ cells }) {
    ${body}
  },
};`;

test.each([
  ['compare', 'throws', 'return cells[99].load;', 'failed: Cannot read', 5],
  ['sim', 'throws', 'return cells[99].load;', 'failed: Cannot read', 5],
  ['sim', 'misuses a helper', 'parseCidr(null);', 'failed: ', 5],
  ['sim', 'throws later', "return new Promise(() => setTimeout(() => { throw Error('late'); }));", 'failed: late', 5],
  ['sim', 'throws what has no stack', 'throw null;', 'failed: null', 4],
  ['sim', 'gives a bad plan', 'return cells.map(() => 13);', 'gave a bad plan', 4],
  ['sim', 'hangs', 'for (;;);', 'did not finish', 4],
])('%s fails with the line of a module that %s', (command, what, body, words, line) => {
  const limit = what === 'hangs' ? ['--set', 'modules.channels.time_limit=1'] : [];
  const { file, status, stdout, stderr } = tryModule(command, planning(body), ...limit);
  expect({ status, stdout }).toEqual({ status: 1, stdout: '' });
  expect(stderr).toContain(words);
  expect(stderr).toContain(`  at ${file}:${line}\n`);
});

test("the line may be in another of the module's files", () => {
  expect(tryModule('sim', planning('return choose();')).stderr).toContain(`at ${join(folder, 'part.mjs')}:2\n`);
});

test.each([
  ['a syntax error', '\n\nexport default { ) };'],
  ['an error on import', '\n\nnonesuch();'],
  ['a slip in reading its options', '\nexport default (given) =>\n  given.none.trim();'],
])('a module with %s is refused with the line', (_, source) => {
  const { file, status, stderr } = tryModule('sim', source);
  expect(status).toBe(2);
  expect(stderr).toContain(`(at ${file}:3)`);
});

test('checkModule takes a function from options to a module', async () => {
  const make = (given) => {
    const { shift } = numberOptions(given, { shift: { default: 0, min: 0, max: 1 } });
    const plan = ({ cells }) => cells.map(({ allowed }) => allowed[0] + shift);
    return { kind: 'channels' as const, name: 'mine', plan };
  };
  await expect(checkModule(make)).resolves.toBeUndefined();
  await expect(checkModule(async (given) => make(given), { shift: '0' })).resolves.toBeUndefined();
  await expect(checkModule(make, { shift: '1' })).rejects.toThrow('mine does not conform');
  await expect(checkModule(make, { shift: '2' })).rejects.toThrow('shift must be a number');
  await expect(checkModule((() => {}) as any)).rejects.toThrow('That is no module');
});
