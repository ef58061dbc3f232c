// Reads the binary form of wireless-regdb, version 20, which is what Linux loads.
import { existsSync, readFileSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { frequencyOf, WIDTHS } from '../../modules/radio-model.js';
import { failAt } from '../../text/place.js';
import type { ScenarioLimit } from '../scenario/scenario.js';

const INSTALLED = '/lib/firmware/regulatory.db';
const HEADER = Buffer.from('RGDB\0\0\0\x14', 'latin1');
const FLAG = { noOfdm: 1, indoor: 2, radar: 4, listenOnly: 8 };

/** The machine's own, which its packages keep fresh, or else the copy that comes with Rooftop. */
function regdbFile(): string {
  return existsSync(INSTALLED) ? INSTALLED : fileURLToPath(new URL('regulatory.db', import.meta.url));
}

/** The limit on each of `channels` where the country lets a radio start a cell; null if it has no entry. */
export function limitsIn(
  country: string,
  channels: number[],
  file = regdbFile(),
): Record<number, ScenarioLimit> | null {
  let rules: Rule[] | null;
  try {
    rules = rulesOf(readFileSync(file), country);
  } catch {
    return failAt(file, 'it is not a regulatory database of version 20. Install the package wireless-regdb again.');
  }
  const entries = channels.flatMap((channel) => {
    const centre = 1000 * frequencyOf(channel);
    const rule = rules?.find(({ from, to }) => from <= centre - 10_000 && centre + 10_000 <= to);
    if (!rule || rule.flags & (FLAG.listenOnly | FLAG.noOfdm) || rule.bandwidth < 20_000) return [];
    const limit: ScenarioLimit = {
      eirp: Math.floor(rule.eirp / 100),
      radar: (rule.flags & FLAG.radar) !== 0,
      indoor: (rule.flags & FLAG.indoor) !== 0,
      widest: WIDTHS.findLast((width) => 1000 * width <= rule.bandwidth),
    };
    return [[channel, limit] as const];
  });
  return rules && Object.fromEntries(entries);
}

/** In kHz and hundredths of a dBm. */
interface Rule {
  flags: number;
  eirp: number;
  from: number;
  to: number;
  bandwidth: number;
}

/** Pointers count words of four bytes. */
function rulesOf(db: Buffer, country: string): Rule[] | null {
  if (!db.subarray(0, HEADER.length).equals(HEADER)) throw new Error('wrong header');
  const follow = (at: number): number => 4 * db.readUInt16BE(at);
  for (let entry = HEADER.length; follow(entry + 2) !== 0; entry += 4) {
    if (db.toString('latin1', entry, entry + 2) !== country) continue;
    const collection = follow(entry + 2);
    const pointers = collection + 2 * Math.ceil(db.readUInt8(collection) / 2);
    return Array.from({ length: db.readUInt8(collection + 1) }, (_, place) => {
      const at = follow(pointers + 2 * place);
      const [from, to, bandwidth] = [4, 8, 12].map((offset) => db.readUInt32BE(at + offset));
      return { flags: db.readUInt8(at + 1), eirp: db.readUInt16BE(at + 2), from, to, bandwidth };
    });
  }
  return null;
}
