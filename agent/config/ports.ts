import type { Config } from './types.js';

export function lanPortOf({ interfaces }: Pick<Config, 'interfaces'>): string | null {
  return [...interfaces].find(([, { type }]) => type === 'lan')?.[0] ?? null;
}
