import { quoted } from '../../text/place.js';
import { suggest } from '../../text/suggest.js';
import type { SurveySite } from '../survey/site.js';
import { meaningsOf } from './columns.js';
import type { Findings } from './findings.js';
import { unguarded, type Row } from './table.js';

/** A site, and the cell that lists those hidden from it. */
export interface Block {
  where: string;
  name: string;
  others: string;
}

/** A sheet may end with a row that says only "blocked", and then a row for each pair. */
export function splitBlockedPairs(rows: Row[], findings: Findings): { rows: Row[]; blocks: Block[] } {
  const filled = ({ cells }: Row): string[] => cells.filter((cell) => cell !== '');
  const isTitle = ([first, ...rest]: string[]): boolean =>
    rest.length === 0 && /blocked/i.test(first) && meaningsOf(first)[0]?.column === 'blocked';
  const start = rows.findIndex((row) => isTitle(filled(row)));
  if (start < 0) return { rows, blocks: [] };
  const blocks = rows.slice(start + 1).flatMap((row) => {
    const [where, pair] = [`${findings.file}: ${row.at}`, filled(row)];
    if (pair.length === 2) return { where, name: pair[0], others: pair[1] };
    if (/^#(\s|$)/.test(pair[0])) return [];
    return findings.problem(where, 'a blocked pair is two sites. Put one in each of two cells.') ?? [];
  });
  return { rows: rows.slice(0, start), blocks };
}

/** `sites` are by name in lower case; null for one that is in the list but was left out. */
export function applyBlocks(blocks: Block[], sites: Map<string, SurveySite | null>, findings: Findings): void {
  const known = [...new Set(sites.values())].flatMap((site) => site?.name ?? []);
  const keyOf = (name: string): string | undefined =>
    [name, unguarded(name)].map((one) => one.toLowerCase()).find((key) => sites.has(key));
  // A name may itself hold a comma.
  const namesIn = (list: string, marks = [';', '|', ',']): string[] =>
    keyOf(list.trim()) || marks.length === 0
      ? [list]
      : list.split(marks[0]).flatMap((part) => namesIn(part, marks.slice(1)));

  for (const { where, name, others } of blocks) {
    const find = (typed: string): SurveySite | null | undefined => {
      const key = keyOf(typed);
      if (key !== undefined) return sites.get(key);
      if (/^(no|n|false)$/i.test(typed)) return null;
      return findings.problem(`${where}: blocked`, `there is no site ${quoted(typed)}. ${suggest(typed, known)}`);
    };
    const site = find(name);
    const hidden = namesIn(others).map((part) => part.trim());
    for (const other of hidden.filter(Boolean).map(find)) {
      if (!site || !other || site.blocked.includes(other.name)) continue;
      if (site === other) {
        findings.problem(
          `${where}: blocked`,
          `${quoted(site.name)} cannot be hidden from itself. Name the other site.`,
        );
        continue;
      }
      site.blocked.push(other.name);
      other.blocked.push(site.name);
    }
  }
}
