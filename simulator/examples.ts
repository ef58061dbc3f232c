import { existsSync } from 'node:fs';
import { join, normalize } from 'node:path';
import { fileURLToPath } from 'node:url';

/** Tests run this file as source, from outside dist/. */
const HOME = fileURLToPath(new URL(import.meta.url.endsWith('.ts') ? '../' : '../../', import.meta.url));

/** The files and folders under `etc/` come with every install, so their names work wherever the user has none such. */
export function locate(path: string): string {
  if (!normalize(path).startsWith('etc/') || existsSync(path)) return path;
  const shipped = join(HOME, path);
  return existsSync(shipped) ? shipped : path;
}
