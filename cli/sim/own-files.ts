import { readFileSync, statSync, writeFileSync } from 'node:fs';
import { join, parse } from 'node:path';
import { sha256Of } from '../../text/sha256.js';

/** Holds a digest of each file as it was written, by which an edit is noticed. */
const RECORD = '.rooftop-written.json';

export function isSameFile(a: string, b: string): boolean {
  try {
    const [one, other] = [a, b].map((path) => statSync(path, { bigint: true }));
    return one.dev === other.dev && one.ino === other.ino;
  } catch {
    return false;
  }
}

function digestsIn(folder: string): Record<string, string> {
  try {
    return { ...(JSON.parse(readFileSync(join(folder, RECORD), 'utf8')) as { files?: Record<string, string> }).files };
  } catch {
    return {};
  }
}

/**
 * Writes `name` in the folder, unless that would replace the input, or a file that Rooftop did not leave as it is now.
 * Then it takes the next name that is safe, such as `survey-2.csv`. Returns the path.
 */
export function writeOwn(folder: string, name: string, content: string, input: string): string {
  const files = digestsIn(folder);
  const { name: stem, ext } = parse(name);
  for (let number = 1; ; number++) {
    const own = number === 1 ? name : `${stem}-${number}${ext}`;
    const path = join(folder, own);
    const entry = statSync(path, { throwIfNoEntry: false });
    const found = entry?.isFile() ? sha256Of(readFileSync(path)) : null;
    if (found === sha256Of(content)) return path;
    if (entry && (found !== files[own] || isSameFile(path, input))) continue;
    writeFileSync(path, content);
    writeFileSync(join(folder, RECORD), JSON.stringify({ version: 1, files: { ...files, [own]: sha256Of(content) } }));
    return path;
  }
}
