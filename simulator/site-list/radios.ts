import { parseGain } from '../../agent/config/radio-values.js';
import type { Band } from '../../modules/radio-model.js';
import { quoted } from '../../text/place.js';
import { DEFAULT_POWER_DBM } from '../survey/link-budget.js';
import type { Antenna, SurveySite } from '../survey/site.js';
import type { Cells } from './cells.js';
import type { Column } from './columns.js';
import { BAND_COLUMNS } from './layout.js';
import { SURVEY_LIMITS } from './limits.js';
import { parseBeamWidth, parseBearing, parseChannelBand, parseFrequency, parsePower, parseTick } from './values.js';

export function givesAntenna(cells: Cells): boolean {
  return (['gain', 'bearing', 'beam width'] as const).some((column) => cells.text(column) !== '');
}

/** Undefined if a cell is bad or missing. */
export function readAntenna(cells: Cells): (Antenna & { radar: boolean }) | undefined {
  // That a whole column is missing has been said once already.
  const needed = <T>(column: Column, parse: (text: string) => T): T | undefined =>
    cells.sources[column] && cells.needed(column, parse);
  const band = readBand(cells);
  const gain = needed('gain', parseGain);
  const beamWidth = needed('beam width', parseBeamWidth);
  const bearing =
    beamWidth === 360 ? 0 : beamWidth ? needed('bearing', parseBearing) : cells.optional('bearing', parseBearing);
  const power = cells.optional('power', parsePower) ?? DEFAULT_POWER_DBM;
  const radar = cells.optional('radar', parseTick) ?? true;
  if (!band || gain === undefined || !beamWidth || bearing === undefined) return undefined;
  return { band, gain, bearing, beamWidth, power, radar };
}

/** Undefined if no cell gives it, which is a problem only if it is `needed`. */
export function readBand(cells: Cells, needed = true): Band | undefined {
  const columns = BAND_COLUMNS.filter((column) => cells.sources[column]);
  const filled = columns.filter((column) => cells.text(column) !== '');
  if (filled.length === 0) return needed ? columns[0] && cells.needed(columns[0], parseFrequency) : undefined;
  const bands = filled.map((column) =>
    cells.optional(column, column === 'channel' ? parseChannelBand : parseFrequency),
  );
  const other = bands.findIndex((band) => band && bands[0] && band !== bands[0]);
  if (other < 0) return bands[0];
  return cells.problem(
    `the ${filled[0]} is at ${bands[0]} GHz, but the ${filled[other]} is at ${bands[other]} GHz. Correct one.`,
  );
}

/** `rowPerRadio`: a second row with the same antenna was then more likely pasted twice than meant. */
export function addRadio(site: SurveySite, antenna: Antenna, cells: Cells, rowPerRadio: boolean): void {
  const given = cells.text('radio');
  const taken = site.radios.some(({ name }) => name === given);
  const twin = site.radios.some((radio) => JSON.stringify(radio) === JSON.stringify({ name: radio.name, ...antenna }));
  // Two radios of one site may well be of one make, but they are not both wlan0.
  if (taken ? twin || /^(wl|ath|phy|radio)/i.test(given) : twin && rowPerRadio && given === '') {
    const cure = 'Remove the row, or give each its own name in a "radio" column.';
    return cells.problem(`duplicate: ${quoted(site.name)} has this radio already. ${cure}`);
  }
  if (site.radios.length >= SURVEY_LIMITS.radios)
    return cells.problem(`the limit is ${SURVEY_LIMITS.radios} radios a site. Remove one.`);
  const name = given === '' || taken ? freeRadioName(site) : given;
  if (taken)
    cells.findings.note(
      'radios that share a name at one site are renamed',
      `${quoted(given)} to ${name} (${cells.row.at})`,
    );
  site.radios.push({ name, ...antenna });
}

export function freeRadioName({ radios }: { radios: { name: string }[] }): string {
  let number = 0;
  while (radios.some(({ name }) => name === `wlan${number}`)) number++;
  return `wlan${number}`;
}
