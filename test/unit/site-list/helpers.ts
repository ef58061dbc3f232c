import { readFileSync } from 'node:fs';
import { zipSync } from 'fflate';
import { readSites } from '../../../simulator/site-list/read-sites.js';
import { lateRefusal } from '../config/helpers.js';

export const fixture = (name: string) => readFileSync(`test/fixtures/site-lists/${name}`);

/** The sites, their `[name, lat, lon]`, and the warnings as one text. */
export async function read(content: string | Uint8Array, file = 'list') {
  const warnings: string[] = [];
  const sites = await readSites(Buffer.from(content), file, (message) => warnings.push(message));
  return { sites, places: sites.map(({ name, lat, lon }) => [name, lat, lon]), warnings: warnings.join('\n') };
}

export const refused = (content: string | Uint8Array, file = 'list') => lateRefusal(read(content, file));

export const HALL_AND_BARN = [
  ['hall', 44.1, -121.3],
  ['barn', 44.13, -121.3],
];

export function zip(files: Record<string, string | Buffer>) {
  return Buffer.from(
    zipSync(Object.fromEntries(Object.entries(files).map(([name, text]) => [name, Buffer.from(text)]))),
  );
}
