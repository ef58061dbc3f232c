import { namesChannels } from '../agent/config/assemble.js';
import type { Config } from '../agent/config/types.js';
import { failAt } from '../text/place.js';
import { readText } from '../text/read-text.js';
import { printable } from '../text/terminal.js';
import { locate } from './examples.js';
import { SCENARIO_LIMITS, parseScenario } from './parse-scenario.js';
import type { Scenario } from './scenario.js';
import { SURVEY_LIMITS, parseSites } from './site-list/parse-sites.js';
import { buildSurvey, type SurveyOptions } from './survey/build-survey.js';
import type { SurveyScenario } from './survey/site.js';

const warn = (message: string): void => console.error(`warning: ${printable(message)}`);

export function readJsonScenario(file: string): Scenario {
  return parseScenario(readText(locate(file), { maxBytes: SCENARIO_LIMITS.bytes, what: 'scenario' }), file);
}

/** Reads a JSON scenario or a list of sites. The options matter only to a list. Throws InputError. */
export async function readScenario(file: string, options: SurveyOptions = {}): Promise<SurveyScenario> {
  const survey = (text: string): Promise<SurveyScenario> =>
    buildSurvey(parseSites(text, file, options.warn ?? warn), file, { warn, ...options });
  if (/\.[ct]sv$/i.test(file)) return survey(readText(locate(file), { maxBytes: SURVEY_LIMITS.bytes, what: 'survey' }));
  const text = readText(locate(file), { maxBytes: SCENARIO_LIMITS.bytes, what: 'scenario' });
  if (/\.jsonc?$/i.test(file) || /^[ \t]*[{[]/m.test(text.slice(0, 4096))) return parseScenario(text, file);
  if (text.length > SURVEY_LIMITS.bytes)
    failAt(file, 'it is not JSON, and too large for a survey: the limit is 1 MiB.');
  return survey(text);
}

/** The same, for nodes that have `config`: with its country and channels, and what its licence or placement allow. */
export async function readScenarioFor(
  file: string,
  config: Config,
  options: SurveyOptions = {},
): Promise<SurveyScenario> {
  const { country, channels, licence } = config.mesh;
  const scenario = await readScenario(file, { ...options, country, ...(namesChannels(config) && { channels }) });
  if (scenario.survey && !country)
    warn(`${file}: no limits on channels or power are applied. Add --set mesh.country=CODE.`);
  if (!scenario.limits) return scenario;
  const limits = Object.entries(scenario.limits).map(([channel, limit]) => {
    const eirp = licence.find((grant) => grant.channels.includes(Number(channel)))?.eirp;
    const indoor = limit.indoor === true && eirp === undefined && config.node.placement !== 'indoor';
    return [channel, { ...limit, indoor, eirp: eirp ?? limit.eirp }] as const;
  });
  return { ...scenario, limits: Object.fromEntries(limits) };
}
