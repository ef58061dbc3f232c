import { existsSync, mkdirSync, mkdtempSync, renameSync, rmSync } from 'node:fs';
import { resolve } from 'node:path';
import { fileURLToPath } from 'node:url';

const CACHE = fileURLToPath(new URL('../../.cache', import.meta.url));

/**
 * Gives the folder at `path` in the checkout's cache. The first time, `make` builds it inside a scratch folder and says
 * where. Several may do that at once, and all get the folder of the first to finish.
 */
export async function cached(path, make) {
  const folder = resolve(CACHE, path);
  if (existsSync(folder)) return folder;
  mkdirSync(resolve(folder, '..'), { recursive: true });
  const work = mkdtempSync(`${folder}-`);
  try {
    const made = await make(work);
    try {
      renameSync(made, folder);
    } catch (error) {
      if (!existsSync(folder)) throw error;
    }
    return folder;
  } finally {
    rmSync(work, { recursive: true });
  }
}
