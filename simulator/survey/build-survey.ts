import { parse } from 'node:path';
import { DEFAULT_CHANNELS, ROOF_CHANNELS } from '../../agent/config/radio-values.js';
import { bandOf, WIDTHS, type Band } from '../../modules/radio-model.js';
import { failAt } from '../../text/place.js';
import { locate } from '../examples.js';
import { SCENARIO_LIMITS, UNKNOWN_COUNTRY } from '../scenario/parse-scenario.js';
import { limitsIn } from '../law/regdb.js';
import type { Scenario } from '../scenario/scenario.js';
import { tileName } from '../terrain/hgt.js';
import { areaAround, groupsOf } from '../terrain/sphere.js';
import type { Terrain } from '../terrain/terrain.js';
import { withGateways, withHeights, withRadios, type Assumptions, type Context } from './assumptions.js';
import { groundWarnings } from './ground-warnings.js';
import { FARTHEST_KM, Landscape } from './landscape.js';
import { pathsBetween } from './paths.js';
import { describeUnreached } from './propose/describe.js';
import type { SurveySite } from './site.js';
import type { Survey } from './survey.js';
import { listOf } from './wording.js';

/** What a spreadsheet has no place for. */
export interface SurveyOptions extends Assumptions {
  country?: string | null;
  channels?: number[];
  /** Hears of what was assumed or passed over. */
  warn?: (message: string) => void;
  /** SRTM and GeoTIFF files, and folders of them. */
  terrain?: string[];
  progress?: Context['progress'];
}

export async function buildSurvey(listed: SurveySite[], file: string, options: SurveyOptions = {}): Promise<Survey> {
  const { country, warn = () => {}, progress = () => {} } = options;
  const notes: string[] = [];
  const note = (message: string): void => {
    notes.push(message);
    warn(`${file}: ${message}`);
  };
  const context = { ...options, file, note, progress };
  const wanted = options.channels ?? (country ? ROOF_CHANNELS : DEFAULT_CHANNELS);
  const limits = country ? limitsIn(country, wanted) : undefined;
  if (limits === null)
    failAt(file, `wireless-regdb has no rules for ${country}. Leave the country out, or update that package.`);
  const channels = wanted.filter((channel) => !limits || channel in limits);
  const bandsOf = (all: SurveySite[]): Set<Band> =>
    new Set(all.flatMap(({ radios }) => radios.map(({ band }) => band)));
  for (const band of bandsOf(listed)) {
    if (!channels.map(bandOf).includes(band))
      failAt(file, `it has ${band} GHz radios. Allow a channel in that band that the country has.`);
  }
  const terrain = options.terrain?.length ? await terrainUnder(listed, options.terrain) : null;
  const landscape = new Landscape(listed, terrain);
  const standing = withHeights(withGateways(listed, context), terrain !== null, context);
  const sites = withRadios(standing, listed, landscape, { channels, limits }, context);
  const bands = bandsOf(sites);
  const paths: Scenario['paths'] = [];
  sites.forEach((site, index) => {
    for (const path of pathsBetween(site, sites.slice(index + 1), landscape)) paths.push(path);
    progress('working out signals', index + 1, sites.length);
    if (paths.length <= SCENARIO_LIMITS.paths) return;
    failAt(
      file,
      `over ${SCENARIO_LIMITS.paths} pairs of radios hear each other, which is the limit. Split the survey.`,
    );
  });
  for (const line of describeUnreached(sites)) warn(`${file}: ${line}`);
  groundWarnings(sites, landscape).forEach(note);
  return {
    name: parse(file).name,
    country: country ?? UNKNOWN_COUNTRY,
    channels: channels.filter((channel) => bands.has(bandOf(channel))),
    ...(limits && { limits, widths: [...WIDTHS] }),
    nodes: sites.map(({ name, lat, lon, gateway, radios }) => ({
      name,
      lat,
      lon,
      gateway,
      radios: radios.map(({ name: radio, band, gain, power, radar }) => ({ name: radio, band, gain, power, radar })),
    })),
    paths,
    foreign: [],
    events: [],
    survey: sites,
    landscape,
    notes,
  };
}

async function terrainUnder(sites: SurveySite[], paths: string[]): Promise<Terrain> {
  const { loadTerrain } = await import('../terrain/terrain.js');
  const areas = groupsOf(sites, FARTHEST_KM).map(areaAround);
  const terrain = await loadTerrain(paths.map(locate), areas);
  if (sites.every(({ lat, lon }) => terrain.missingTile(lat, lon))) {
    const tiles = listOf([...new Set(sites.map(({ lat, lon }) => tileName(lat, lon)))], 12);
    failAt(`--terrain ${paths.join(', ')}`, `the terrain covers none of the sites. They lie in ${tiles}: add that.`);
  }
  return terrain;
}
