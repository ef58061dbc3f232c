import { readFileSync } from 'node:fs';
import type { Build } from '../../updates/order.js';

/** A file's text; null if it cannot be read. */
export function textOf(file: string | URL): string | null {
  try {
    return readFileSync(file, 'utf8');
  } catch {
    return null;
  }
}

/** The package that this process started from, which an installation under way does not change. Null in a checkout. */
export const INSTALLED = JSON.parse(
  textOf(new URL('../../../../build.json', import.meta.url)) ?? 'null',
) as Build | null;
