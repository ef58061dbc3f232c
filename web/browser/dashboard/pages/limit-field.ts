// Limits as they are typed: 20, 20/5 for down and up, or none.
import type { Limit } from '../../../../agent/settings/types.js';

export function writeLimit({ down, up }: Limit): string {
  return (down === up ? [down] : [down, up]).map((mbits) => mbits ?? 'none').join('/');
}

export function readLimit(text: string): Limit {
  const parts = (text.trim() || 'none')
    .split('/')
    .map((part) => (/^none$/i.test(part.trim()) ? null : Number(part.trim() || NaN)));
  if (parts.length > 2 || parts.some(Number.isNaN)) {
    throw new Error(`"${text}" is not a limit. Write Mbit/s as 20, as 20/5 for down and up, or none.`);
  }
  const [down, up = down] = parts;
  return { down, up };
}
