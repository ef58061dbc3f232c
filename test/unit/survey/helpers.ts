import { atLawfulPower } from '../../../simulator/law/law.js';
import { buildSurvey } from '../../../simulator/survey/build-survey.js';
import { Connectivity } from '../../../simulator/survey/reach.js';
import { KM_PER_DEGREE } from '../../../simulator/terrain/sphere.js';
import { put, tile } from '../terrain/helpers.js';

/** A site so many km north and east of 0.5°N 10.5°E. */
export function place(name, north, east, more = {}): any {
  const [lat, lon] = [0.5 + north / KM_PER_DEGREE, 10.5 + east / KM_PER_DEGREE];
  return { name, lat, lon, gateway: false, radios: [], blocked: [], ...more };
}

export const gate = (more = {}) => place('gate', 0, 0, { gateway: true, ...more });

export const dish = (bearing, more = {}) => ({
  radios: [{ name: 'wlan0', band: '5', gain: 30, bearing, beamWidth: 5, power: 23, radar: true, ...more }],
});

/** Writes their tile into a folder. `height` is given the km north. */
export function landOf(folder, height: (north: number) => number) {
  const rows = Array.from({ length: 1201 }, (_, row) => height((0.5 - row / 1200) * KM_PER_DEGREE));
  return [
    put(
      `${folder}/N00E010.hgt`,
      tile((row) => rows[row]),
    ),
  ];
}

/** `said` is all the warnings, and `connected` the names that have a usable way to a gateway at lawful power. */
export async function build(sites, options = {}) {
  const warnings = [];
  const scenario = await buildSurvey(sites, 'a.csv', { warn: (text) => warnings.push(text), ...options });
  const lawful = atLawfulPower(scenario);
  const reach = new Connectivity(lawful);
  const site = (name) => scenario.survey.find((each) => each.name === name);
  return { scenario, lawful, site, said: warnings.join('\n'), connected: [...reach.from(reach.gateways)].sort() };
}
