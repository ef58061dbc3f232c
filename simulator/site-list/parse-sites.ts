import type { SurveySite } from '../survey/site.js';
import { splitBlockedPairs, type Block } from './blocked.js';
import { readEntries, type Entry } from './entries.js';
import type { Findings } from './findings.js';
import { hasPlace, readLayout } from './layout.js';
import { checkRowCount } from './limits.js';
import { Roster } from './roster.js';
import type { Table } from './table.js';

/** Throws one InputError with all of the tables' problems. The first must give places; later ones may only add radios. */
export function sitesIn(tables: Table[], findings: Findings): SurveySite[] {
  checkRowCount(
    tables.reduce((sum, { rows }) => sum + rows.length, 0),
    findings.file,
  );
  const entries: Entry[] = [];
  const blocks: Block[] = [];
  for (const whole of tables) {
    const parts = whole.format === 'map' ? { rows: whole.rows, blocks: [] } : splitBlockedPairs(whole.rows, findings);
    const table = { ...whole, rows: parts.rows };
    const before = findings.problems;
    const layout = readLayout(table, findings);
    if (table.format !== 'map' && whole === tables[0] && !hasPlace(layout.site)) {
      const missing = (['latitude', 'longitude'] as const)
        .filter((axis) => !layout.site[axis])
        .map((axis) => `"${axis}"`);
      // A misspelt heading has been named already.
      if (findings.problems === before)
        findings.problem(
          `${findings.file}: ${table.header.at}`,
          `there is no ${missing.join(' or ')} column. Give each site's place in decimal degrees.`,
        );
      break;
    }
    entries.push(...readEntries(table, layout, findings));
    blocks.push(...parts.blocks);
  }
  const sites = new Roster(entries, blocks, findings).sites();
  if (sites.length === 0 && findings.problems === 0) {
    if (tables[0].format === 'map')
      findings.problem(findings.file, 'there is no point with a place in it. Put a pin on each roof.');
    else
      findings.problem(
        `${findings.file}: ${tables[0].header.at}`,
        'there is no site with a place below the header. Add a row for each.',
      );
  }
  if (sites.length > 1 && sites.every(({ lat, lon }) => Number.isInteger(lat) && Number.isInteger(lon)))
    findings.warn(
      `${findings.file}: every place is in whole degrees, which are up to 111 km apart. Were the decimals lost?`,
    );
  findings.conclude();
  return sites;
}
