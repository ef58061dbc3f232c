import { mkdirSync, readFileSync, readdirSync, writeFileSync } from 'node:fs';
import { DOMParser } from '@xmldom/xmldom';
import { expect, test } from 'vitest';
import { defaultConfig } from '../../../agent/config/load.js';
import { surveyOptionsOf } from '../../../cli/sim/list-flags.js';
import { writeOwn } from '../../../cli/sim/own-files.js';
import { viewOf } from '../../../cli/sim/survey-view.js';
import { readScenario } from '../../../simulator/scenario/read-scenario.js';
import { Simulation } from '../../../simulator/simulation.js';
import { adviseOn } from '../../../simulator/survey/advice.js';
import { aimsOf } from '../../../simulator/survey/aims.js';
import { giveHeadStart, runUntilConnected } from '../../../simulator/survey/head-start.js';
import { surveyCsv } from '../../../simulator/survey/survey-csv.js';
import { renderKml } from '../../../web/survey/kml.js';
import { renderPage } from '../../../web/survey/page.js';
import { suiteFolder } from '../../fixtures/scratch.js';
import { refusal } from '../config/helpers.js';
import { put } from '../terrain/helpers.js';
import { build, dish, gate, landOf, place } from './helpers.js';

const folder = suiteFolder();

const terrain = landOf(folder, (north) => 100 + (Math.abs(north + 2) < 0.2 ? 7 : Math.max(0, 50 * north)));
const MARKUP = '<b>&"x"';

test.each([
  ['with terrain', { terrain, country: 'DE' }],
  ['without', {}],
])('the survey that is written reads back to the same paths, %s', async (_, options) => {
  const sites = [
    gate({ elevation: 100.125, blocked: ['a; b'] }),
    place('=1+1', -4, 0, { lon: 10.501 }),
    place('a; b', 1, 0, { blocked: ['gate', 'c, "d"'] }),
    place('c, "d"', 1, 1, { blocked: ['a; b'], ...dish(225, { gain: 19.5, radar: false }) }),
    place('# Kōwhai', 1, 0),
  ];
  const { scenario } = await build(sites, options);
  const text = surveyCsv(scenario.survey, scenario.landscape, aimsOf(scenario.survey, scenario.landscape));
  expect(text).not.toMatch(/(^|,)"?=/m);
  const warnings = [];
  const again = await readScenario(put(`${folder}/again.csv`, text), {
    ...options,
    warn: (line) => warnings.push(line),
  });
  expect(again.paths).toEqual(scenario.paths);
  expect(again.nodes).toEqual(scenario.nodes);
  expect(warnings.join()).not.toMatch(/not used|no radios/);
});

test('neither an edited file, a file of the user nor the input is ever replaced', () => {
  const out = `${folder}/out`;
  mkdirSync(out);
  const write = (name, text, input = 'list.csv') => writeOwn(out, name, text, input).slice(out.length + 1);
  expect([write('survey.csv', 'one'), write('survey.csv', 'two')]).toEqual(['survey.csv', 'survey.csv']);
  expect(write('survey.csv', 'three', `${out}/../out/survey.csv`)).toBe('survey-2.csv');
  writeFileSync(`${out}/survey.csv`, 'edited');
  writeFileSync(`${out}/survey.kml`, 'mine');
  expect([write('survey.csv', 'four'), write('survey.kml', 'five')]).toEqual(['survey-2.csv', 'survey-2.kml']);
  const files = readdirSync(out).filter((name) => name.startsWith('survey'));
  expect(files.sort().map((name) => readFileSync(`${out}/${name}`, 'utf8'))).toEqual([
    'four',
    'five',
    'edited',
    'mine',
  ]);
});

test('the flags take units, and refuse what cannot be meant', () => {
  expect(surveyOptionsOf({ mast: '20ft', band: '2,4' })).toMatchObject({ mast: 6.1, band: '2.4' });
  expect(refusal(() => surveyOptionsOf({ mast: 'tall' }))).toMatch(/^--mast: /);
  expect(refusal(() => surveyOptionsOf({ maxMast: '4' }))).toMatch(/^--max-mast: .*lower --mast/);
});

test('agents that start from a finished plan connect each part without another, and the page and KML show it', async () => {
  const sites = [gate(), place(MARKUP, 2, 0), place('west', 0, -1), place('lost', 0, 40)];
  sites.push(place('other', 0, -45, { gateway: true }), place('its', 0, -46));
  const { scenario } = await build(sites, { terrain });
  const config = defaultConfig();
  const simulation = await Simulation.create(scenario, { seed: 1, config, strict: true });
  expect(await giveHeadStart(simulation, scenario, config, 1)).toEqual([]);
  await runUntilConnected(simulation, () => {});
  const report = simulation.report();
  await simulation.close();
  expect(report).toMatchObject({ stranded: [], unreachable: ['lost'] });
  expect(report.connectedAt).toBeLessThan(15);
  expect(new Set(report.nodes.flatMap(({ lan }) => lan ?? [])).size).toBe(5);

  const view = viewOf(scenario, report, adviseOn(scenario, report), aimsOf(scenario.survey, scenario.landscape));
  const uphill = view.links.find(({ ends }) => ends[1].site === 1);
  expect(uphill).toMatchObject({ inUse: true, sight: 'clear', km: expect.closeTo(2, 3), clearing: null });
  expect(uphill.ends.map(({ aim }) => [aim.bearing, +aim.tilt.toFixed(1)])).toEqual([
    [0, expect.closeTo(2.85, 0)],
    [180, expect.closeTo(-2.85, 0)],
  ]);
  expect(view.sites[3].trouble).toMatch(/40 km away/);
  expect(renderPage(view)).not.toMatch(/<b>&|NaN|undefined|Infinity/);

  const kml = new DOMParser().parseFromString(renderKml(view), 'text/xml');
  const textsOf = (shape, part) =>
    Array.from(
      kml.getElementsByTagName(shape),
      (node) => (node.parentNode as any).getElementsByTagName(part)[0].textContent,
    );
  expect(textsOf('Point', 'name')).toEqual(sites.map(({ name }) => name));
  expect(textsOf('LineString', 'coordinates')).toContain('10.5,0.5,6 10.5,0.517986,6');
  expect(textsOf('LineString', 'description').join()).not.toContain('<b>');
});
