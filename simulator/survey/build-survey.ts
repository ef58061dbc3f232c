import { parse } from 'node:path';
import { DEFAULT_CHANNELS, ROOF_CHANNELS } from '../../agent/config/radio-values.js';
import { bandOf, WIDTHS } from '../../modules/radio-model.js';
import { failAt, quoted } from '../../text/place.js';
import { SCENARIO_LIMITS, UNKNOWN_COUNTRY } from '../parse-scenario.js';
import { limitsIn } from '../regdb.js';
import type { Scenario } from '../scenario.js';
import { pathsBetween } from './link-budget.js';
import type { SurveyScenario, SurveySite } from './site.js';

/** What a spreadsheet has no place for. */
export interface SurveyOptions {
  country?: string | null;
  channels?: number[];
  /** Hears of what was assumed or passed over. */
  warn?: (message: string) => void;
}

export async function buildSurvey(
  sites: SurveySite[],
  file: string,
  options: SurveyOptions = {},
): Promise<SurveyScenario> {
  const { country, warn = () => {} } = options;
  const wanted = options.channels ?? (country ? ROOF_CHANNELS : DEFAULT_CHANNELS);
  const limits = country ? limitsIn(country, wanted) : undefined;
  if (limits === null)
    failAt(file, `wireless-regdb has no rules for ${country}. Leave the country out, or update that package.`);
  const channels = wanted.filter((channel) => !limits || channel in limits);
  if (!sites.some(({ gateway }) => gateway)) {
    sites[0].gateway = true;
    warn(`${file}: no site says yes in a "gateway" column, so ${quoted(sites[0].name)} is taken to be the gateway`);
  }
  const bands = new Set(sites.flatMap(({ radios }) => radios.map(({ band }) => band)));
  for (const band of bands) {
    if (!channels.map(bandOf).includes(band))
      failAt(file, `it has ${band} GHz radios. Allow a channel in that band that the country has.`);
  }
  const paths: Scenario['paths'] = [];
  sites.forEach((site, index) => {
    for (const path of pathsBetween(site, sites.slice(index + 1))) paths.push(path);
    if (paths.length <= SCENARIO_LIMITS.paths) return;
    failAt(
      file,
      `over ${SCENARIO_LIMITS.paths} pairs of radios hear each other, which is the limit. Split the survey.`,
    );
  });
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
  };
}
