import { existsSync } from 'node:fs';
import { fileURLToPath } from 'node:url';

/** Tests run this file as source, from outside dist/. */
const HOME = new URL(import.meta.url.endsWith('.ts') ? '../' : '../../', import.meta.url);

/** The examples under `etc/` come with every install, so their names work in any folder that has no such file. */
export function locate(file: string): string {
  if (!/^etc(\/[\w-]+)+\.\w+$/.test(file) || existsSync(file)) return file;
  const shipped = fileURLToPath(new URL(file, HOME));
  return existsSync(shipped) ? shipped : file;
}
