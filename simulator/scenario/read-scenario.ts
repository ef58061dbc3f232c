import { namesChannels } from '../../agent/config/assemble.js';
import type { Config } from '../../agent/config/types.js';
import { readBytes } from '../../text/read-text.js';
import { printable } from '../../text/terminal.js';
import { locate } from '../examples.js';
import { SCENARIO_LIMITS, parseScenario } from './parse-scenario.js';
import { contentOf } from '../site-list/format.js';
import { SURVEY_LIMITS } from '../site-list/limits.js';
import { readSites } from '../site-list/read-sites.js';
import { buildSurvey, type SurveyOptions } from '../survey/build-survey.js';
import type { SurveyScenario } from '../survey/site.js';

const warn = (message: string): void => console.error(`warning: ${printable(message)}`);

/** Reads a JSON scenario or a list of sites. The options matter only to a list. Throws InputError. */
export async function readScenario(file: string, options: SurveyOptions = {}): Promise<SurveyScenario> {
  const maxBytes = Math.max(SCENARIO_LIMITS.bytes, SURVEY_LIMITS.mapBytes);
  const bytes = readBytes(locate(file), { maxBytes, what: /\.jsonc?$/i.test(file) ? 'scenario' : 'survey' });
  const content = contentOf(bytes, file);
  if (content.format === 'scenario') return parseScenario(content.text, file);
  return buildSurvey(await readSites(bytes, file, options.warn ?? warn, content), file, { warn, ...options });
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
