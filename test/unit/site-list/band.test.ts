import { expect, test } from 'vitest';
import { readScenario } from '../../../simulator/scenario/read-scenario.js';
import { save } from '../config/helpers.js';

async function bandsOf(heading, cells, options = {}) {
  const rows = cells.map((cell, at) => `site ${at},44.1${at},-121.3,${cell}`);
  const warnings: string[] = [];
  const file = save('bands.csv', [`name,lat,lon,${heading}`, ...rows].join('\n'));
  const { nodes } = await readScenario(file, { warn: (line) => warnings.push(line), ...options });
  return {
    bands: [...new Set(nodes.flatMap(({ radios }) => radios.map(({ band }) => band)))],
    said: warnings.join('\n'),
  };
}

test.each([
  ['band', ['2.4', '2.4 GHz'], '2.4'],
  ['Frequency (MHz)', ['2437', ''], '2.4'],
  ['channel', ['6', '11'], '2.4'],
  ['channel', ['149', '36'], '5'],
])('a list of places with only a %s column of %j gets radios at %s GHz', async (heading, cells, band) => {
  expect(await bandsOf(heading, cells)).toEqual({ bands: [band], said: expect.not.stringContaining('not used') });
});

test('a site whose band is overruled is named', async () => {
  const said = expect.stringMatching(/at 2\.4 GHz, though .* "site 2"/);
  expect(await bandsOf('channel', ['1', '6', '149'])).toEqual({ bands: ['2.4'], said });
  expect((await bandsOf('channel', ['1', '6'], { band: '5' })).bands).toEqual(['5']);
});
