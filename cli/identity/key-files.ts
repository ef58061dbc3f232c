import { existsSync, rmSync } from 'node:fs';
import { resolve } from 'node:path';
import { checkWritable, createSecretFile } from '../../agent/config/save.js';
import { pemOf, type OperatorKey } from '../../agent/settings/operator-key.js';
import { ValueError } from '../../text/place.js';
import { prompt } from '../init/prompt.js';

export function keepingAdvice(file: string): string {
  return `The operator's key is in ${file}. Whoever has it rules the network: move it to your own computer, keep a copy, and leave it on no roof.`;
}

/** Checks that a new key can go there. `taken` is another file that is about to be written. */
export function freeKeyFile(file: string, taken?: string): string {
  if (file.trim() === '') throw new ValueError('name a file, such as operator.key.');
  if (existsSync(file) || (taken !== undefined && resolve(file) === resolve(taken))) {
    throw new ValueError(`${file} is taken, and nodes may trust a key in it. Choose another file name.`);
  }
  checkWritable(file);
  return file;
}

export function askKeyFile(config: string): Promise<string | null> {
  const question = 'File for the operator\'s key, or "none" if all nodes are to share one key';
  return prompt(question, 'operator.key', (text) => (/^no(ne)?$/i.test(text) ? null : freeKeyFile(text, config)));
}

/** Writes new keys first, so that no node ever trusts one that is lost. They go again if `use` throws. */
export async function withKeyFiles<T>(keys: [string, OperatorKey][], use: () => T | Promise<T>): Promise<T> {
  const written: string[] = [];
  try {
    for (const [file, key] of keys) {
      createSecretFile(file, pemOf(key));
      written.push(file);
    }
    return await use();
  } catch (error) {
    for (const file of written) rmSync(file);
    throw error;
  }
}
