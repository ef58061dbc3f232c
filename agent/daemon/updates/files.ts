import { open, rename } from 'node:fs/promises';
import { dirname } from 'node:path';

/** A reader, or a power cut, finds either the old content or the new. */
export async function replaceFile(path: string, content: string | Buffer): Promise<void> {
  const file = await open(`${path}.new`, 'w', 0o600);
  await file
    .writeFile(content)
    .then(() => file.sync())
    .finally(() => file.close());
  await rename(`${path}.new`, path);
  const folder = await open(dirname(path), 'r');
  await folder.sync().finally(() => folder.close());
}
