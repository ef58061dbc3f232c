import { readdirSync, readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import ts from 'typescript';
import { expect, test } from 'vitest';

const FOLDERS = ['agent', 'bench', 'cli', 'modules', 'netlink-binding', 'simulator', 'text', 'web'];

/** The project's own files that a file imports or re-exports, be it only for types or only when it is needed. */
function importsOf(file: string, text: string): string[] {
  const names = ts.preProcessFile(text).importedFiles.map(({ fileName }) => fileName);
  return names.filter((name) => name.startsWith('.')).map((name) => join(dirname(file), name).replace(/\.js$/, '.ts'));
}

function circlesIn(sources: Map<string, string>): string[] {
  const circles: string[] = [];
  const done = new Set<string>();
  const visit = (file: string, trail: string[]) => {
    if (trail.includes(file)) circles.push([...trail.slice(trail.indexOf(file)), file].join(' > '));
    else if (!done.has(file)) {
      for (const next of new Set(importsOf(file, sources.get(file) ?? ''))) visit(next, [...trail, file]);
      done.add(file);
    }
  };
  for (const file of sources.keys()) visit(file, []);
  return circles;
}

test('a circle is found through types, re-exports and late imports, and a shared import is none', () => {
  const sources = new Map([
    ['x/a.ts', "import type { B } from './b.js'; import './shared.js';"],
    ['x/b.ts', "export { c } from '../y/c.js'; import './shared.js';"],
    ['y/c.ts', "const a = await import('../x/a.js');"],
    ['x/shared.ts', "import 'node:fs'; // import './a.js';"],
  ]);
  expect(circlesIn(sources)).toEqual(['x/a.ts > x/b.ts > y/c.ts > x/a.ts']);
});

test('no source file imports itself by way of others', () => {
  const files = FOLDERS.flatMap((folder) =>
    readdirSync(folder, { recursive: true, encoding: 'utf8' }).map((name) => join(folder, name)),
  ).filter((file) => /\.(ts|mjs)$/.test(file));
  expect(files).toContain('cli/main.ts');
  expect(circlesIn(new Map(files.map((file) => [file, readFileSync(file, 'utf8')])))).toEqual([]);
});
