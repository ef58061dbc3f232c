import type { Command } from 'commander';
import { parseBand } from '../../agent/config/radio-values.js';
import { TALLEST_METRES } from '../../simulator/survey/assumptions.js';
import type { SurveyOptions } from '../../simulator/survey/build-survey.js';
import { MOST_COLD_SITES } from '../../simulator/survey/head-start.js';
import { ROOF_METRES } from '../../simulator/survey/landscape.js';
import { failAt, readAt } from '../../text/place.js';
import { parseNumber } from '../../text/values.js';
import { collect } from '../compare/flags.js';

/** The flags that only a list of sites has a use for. */
export interface ListFlags {
  terrain?: string[];
  gateway?: string[];
  band?: string;
  mast?: string;
  maxMast?: string;
  cold?: boolean;
}

const METRES = { min: 1, max: 500, units: { m: 1, ft: 0.3048 } };

export function defineListFlags(command: Command): void {
  command
    .optionsGroup('For a list of sites:')
    .option('--terrain <path>', 'an SRTM tile (.hgt, also zipped), a GeoTIFF, or a folder of them; repeatable', collect)
    .option('--gateway <site>', 'a site that has the Internet; repeatable (default: as listed, or the first)', collect)
    .option('--band <ghz>', '2.4 or 5, for the radios that are proposed (default: as most in the list, or 5)')
    .option('--mast <metres>', `antennas' height above the ground where the list gives none (default: ${ROOF_METRES})`)
    .option('--max-mast <metres>', `how high a proposal may raise those (default: ${TALLEST_METRES})`)
    .option('--cold', `form the mesh from nothing even with over ${MOST_COLD_SITES} sites, which takes minutes`);
}

export function surveyOptionsOf({ terrain, gateway, band, mast, maxMast }: ListFlags): SurveyOptions {
  const metres = (flag: string, text?: string): number | undefined =>
    text === undefined ? undefined : +readAt(flag, () => parseNumber(text, METRES)).toFixed(2);
  const [usual, tallestMast] = [metres('--mast', mast), metres('--max-mast', maxMast)];
  if (tallestMast !== undefined && tallestMast < (usual ?? ROOF_METRES))
    failAt('--max-mast', `it is less than the ${usual ?? ROOF_METRES} m that masts begin at. Add a lower --mast.`);
  return {
    terrain,
    gateways: gateway,
    band: band === undefined ? undefined : readAt('--band', () => parseBand(band)),
    mast: usual,
    tallestMast,
  };
}

export function refuseListFlags({ terrain, gateway, band, mast, maxMast }: ListFlags, file: string): void {
  const [flag] = Object.entries({ terrain, gateway, band, mast, 'max-mast': maxMast }).find(([, given]) => given) ?? [];
  if (flag) failAt(`--${flag}`, `${file} is a scenario, which states its own radios and signals. Leave the flag out.`);
}
