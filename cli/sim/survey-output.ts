import { join } from 'node:path';
import type { Report } from '../../simulator/scoring/report.js';
import type { Advice } from '../../simulator/survey/advice.js';
import { aimsOf } from '../../simulator/survey/aims.js';
import type { Survey } from '../../simulator/survey/survey.js';
import { surveyCsv } from '../../simulator/survey/survey-csv.js';
import { printable } from '../../text/terminal.js';
import { renderKml } from '../../web/survey/kml.js';
import { renderPage } from '../../web/survey/page.js';
import { isSameFile, writeOwn } from './own-files.js';
import { viewOf } from './survey-view.js';

/** Writes the page, the KML and the survey of a list of sites, and says where they are. */
export function writeSurvey(folder: string, input: string, scenario: Survey, report: Report, advice: Advice): string {
  const { survey: sites, landscape } = scenario;
  const write = (name: string, content: string): string => {
    const [wanted, path] = [join(folder, name), writeOwn(folder, name, content, input)];
    if (path !== wanted)
      console.error(printable(`warning: ${wanted} is yours or was edited, so it is kept. The new one is ${path}`));
    return path;
  };
  const aims = aimsOf(sites, landscape);
  const view = viewOf(scenario, report, advice, aims);
  const isEditing =
    isSameFile(join(folder, 'survey.csv'), input) &&
    !sites.some(({ radios }) => radios.some(({ proposed }) => proposed));
  const lines = [
    `Map, profiles and a sheet for each roof: ${write('survey.html', renderPage(view))}`,
    `For Google Earth: ${write('survey.kml', renderKml(view))}`,
    `To edit and simulate again: ${isEditing ? input : write('survey.csv', surveyCsv(sites, landscape, aims))}`,
  ];
  return lines.map(printable).join('\n');
}
