// Finds where an outside module went wrong, as `file:line`, for its author.
import { spawnSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { dirname } from 'node:path';
import { fileURLToPath } from 'node:url';

const OWN_CODE = fileURLToPath(new URL('../../../', import.meta.url));
const FRAME = /^ +at (?:async )?(?:.*? \()?((?:file:\/\/)?\/.*):(\d+):\d+\)?$/gm;

/** The innermost line of the module's own code that led to an error; null if its stack shows none. */
export function placeOfError(error: unknown, moduleFile: string): string | null {
  const folder = `${dirname(moduleFile)}/`;
  for (const [, source, line] of String((error as Error | null)?.stack).matchAll(FRAME)) {
    const file = source.startsWith('file:') ? fileURLToPath(source) : source;
    const isLibrary = file.startsWith(OWN_CODE) || file.includes('node_modules/', folder.length);
    if (file === moduleFile || (file.startsWith(folder) && !isLibrary)) return `${file}:${line}`;
  }
  return null;
}

/** Where a function begins; the file alone if it is written in another. */
export function placeOfFunction(code: unknown, moduleFile: string): string {
  const source = readFileSync(moduleFile, 'utf8');
  const start = source.indexOf(String(code));
  return start < 0 ? moduleFile : `${moduleFile}:${source.slice(0, start).split('\n').length}`;
}

/** `import()` does not say where a syntax error is, but Node's own check does. */
export function placeOfSyntaxError(moduleFile: string): string | null {
  const { stderr } = spawnSync(process.execPath, ['--check', moduleFile], { encoding: 'utf8' });
  return /^\/.*:\d+$/m.exec(stderr ?? '')?.[0] ?? null;
}
