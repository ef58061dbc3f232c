import { readFileSync } from 'node:fs';
import { open, rename, rm } from 'node:fs/promises';
import { dirname } from 'node:path';

/** A file's text; null if it cannot be read. */
export function textOf(file: string | URL): string | null {
  try {
    return readFileSync(file, 'utf8');
  } catch {
    return null;
  }
}

/**
 * After a power cut at any instant, `path` holds either what it held or all of `content`. Only its owner can read it,
 * which is this process's user unless it can be given to `owner`.
 */
export async function replaceFile(
  path: string,
  content: string | Buffer,
  owner?: { uid: number; gid: number },
): Promise<void> {
  const draft = `${path}.new`;
  try {
    // Never through a link, or with the mode of a draft, that was left there.
    await rm(draft, { force: true });
    const file = await open(draft, 'wx', 0o600);
    try {
      await file.writeFile(content);
      await file.sync();
      if (owner) await file.chown(owner.uid, owner.gid).catch(() => {});
    } finally {
      await file.close();
    }
    await rename(draft, path);
  } catch (error) {
    await rm(draft, { force: true }).catch(() => {});
    throw error;
  }
  const folder = await open(dirname(path), 'r');
  await folder.sync().finally(() => folder.close());
}
