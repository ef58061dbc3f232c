import { describe, expect, test } from 'vitest';
import { readScenario } from '../../../simulator/scenario/read-scenario.js';
import { SAVED_AS, lateRefusal, save } from '../config/helpers.js';

const SAMPLE = `site,latitude,longitude,gateway,band,gain,bearing,beam width,blocked
café,-37.5,175.25,yes,2.4,8,,360,
ridge,-37.491,175.25,,2.4,14.5,180,30,
ridge,,,,2.4,14.5,0,30,
shed,-37.482,175.25,,2.4,14.5,180,30,café
`;

const read = (content, options = {}) => readScenario(save('a.csv', content), { warn: () => {}, ...options });

test('a survey becomes nodes and paths, without the blocked pair', async () => {
  const { nodes, paths, channels } = await read(SAMPLE);
  expect(nodes.map(({ name, gateway, radios }) => [name, gateway, radios.length])).toEqual([
    ['café', true, 1],
    ['ridge', false, 2],
    ['shed', false, 1],
  ]);
  expect(paths.map(({ a, b }) => [a, b])).toEqual([
    ['café/wlan0', 'ridge/wlan0'],
    ['ridge/wlan0', 'shed/wlan0'],
    ['ridge/wlan1', 'shed/wlan0'],
  ]);
  expect(channels).toEqual([1, 6, 11]);
  expect((await read(SAMPLE.replace(',café', ','))).paths).toHaveLength(4);
});

describe('it reads the same', () => {
  test.each(SAVED_AS)('with %s', async (_, encode) => expect(await read(encode(SAMPLE))).toEqual(await read(SAMPLE)));

  test.each([
    ['semicolons and decimal commas', (text) => `sep=;\n${text.replaceAll(',', ';').replaceAll('.', ',')}`],
    ['quoted decimal commas', (text) => text.replace(/(-?\d+)\.(\d+)/g, '"$1,$2"')],
    ['tabs', (text) => text.replaceAll(',', '\t')],
    ['spaces round quoted cells', (text) => text.replace(/[^,\n]+/g, ' "$&" ')],
    [
      'other headings',
      (text) => text.replace(/.*/, 'Name,LAT,Lng,Gateway?,Band (GHz),Antenna gain [dBi],Azimuth °,Beam-width,Blocked'),
    ],
    ['units and words', (text) => text.replace('2.4,8,,360', '2.4 GHz,8 dBi,-,omni').replace('180,30', 'S,30°')],
    ['minutes and seconds', (text) => text.replace('-37.5,175.25', `37°30'00"S,175°15'00"E`)],
    ['merged cells and rows of commas', (text) => text.replace('ridge,,', ',,,,,\n,,')],
    ['the place on every row', (text) => text.replace('ridge,,', 'Ridge,-37.491,175.25')],
    ['a list of blocked pairs below', (text) => `${text.replace(',café', ',')}\nBlocked pairs,,\nshed,café,`],
    [
      'a row for each site',
      () => `site,lat,lon,gateway,blocked,band 1,gain 1,bearing 1,beam 1,Radio 2 band,Radio 2 gain,Radio 2 bearing,Radio 2 beam
        café,-37.5,175.25,x,shed,2.4,8,,360
        ridge,-37.491,175.25,no,,2.4,14.5,180,30,2.4,14.5,360,30
        shed,-37.482,175.25,,,2.4,14.5,180,30,,,,`,
    ],
  ])('with %s', async (_, change) => expect(await read(change(SAMPLE))).toEqual(await read(SAMPLE)));
});

test('what is assumed or passed over is said', async () => {
  const warnings = [];
  const { nodes } = await read(SAMPLE.replace('yes', '').replace('blocked', 'blocked,Owner'), {
    warn: (text) => warnings.push(text),
  });
  expect(nodes[0].gateway).toBe(true);
  expect(warnings.join('\n')).toMatch(/not used: "Owner"[^]*"café" is taken to be/);
});

test.each([
  ['gateway', 'gatway', 1, 'Did you mean "gateway"?'],
  ['longitude', 'longtitude', 1, 'Did you mean "longitude"?'],
  ['gain', 'gain (dBd)', 1, 'unknown unit'],
  ['blocked', 'Site', 1, 'both give the site'],
  ['bearing', 'notes', 1, 'no "bearing" column'],
  ['-37.491,175.25', '175.25,-37.491', 3, 'from -90 to 90'],
  ['14.5,180,30,café', '14,5,180,30,café', 5, 'more cells than columns'],
  ['14.5,0,30', '14.5,400,30', 4, 'from 0 to 360'],
  ['14.5,0,30', '14.5,,30', 4, 'the bearing is missing'],
  ['14.5,0,30', '14.5,180,30', 4, 'duplicate'],
  ['2.4,8', '6,8', 2, 'Write 2.4 or 5'],
  ['ridge,,', 'ridge,-37.4,175.25', 4, 'somewhere else on line 3'],
  ['ridge,,', 'rigde,,', 4, 'of "rigde" are missing. Fill them in, or correct the name'],
  ['latitude,longitude', 'lattitude,longtitude', 1, 'Did you mean "latitude"?'],
  [',café', ',cafe', 5, 'Did you mean "café"?'],
  ['shed,', '"shed,', 5, 'not closed'],
])('%s changed to %s is refused at line %d', async (good, bad, line, cure) => {
  const message = await lateRefusal(read(SAMPLE.replace(good, bad)));
  expect(message).toContain(`a.csv: line ${line}: `);
  expect(message).toContain(cure);
});

test('lines are counted through titles, empty rows and cells of several lines', async () => {
  const text = `Title\n\n${SAMPLE.replace('blocked', 'blocked,notes').replace('360,', '360,,"one\ntwo"\n').replace('-37.482', 'x')}`;
  expect(await lateRefusal(read(text))).toContain('line 9: latitude');
});

test('a survey past the limits is refused', async () => {
  const rows = (sites, radios) =>
    Array.from(
      { length: sites * radios },
      (_, n) => `s${n % sites},${-37.5 + (n % sites) / 1e5},175.2,,5,${n / 1000},,360`,
    ).join('\n');
  expect(await lateRefusal(read(SAMPLE + rows(1000, 1)))).toMatch(/limit is 1000 sites/);
  expect(await lateRefusal(read(SAMPLE + rows(1, 9)))).toMatch(/limit is 8 radios/);
  expect(await lateRefusal(read(SAMPLE + rows(90, 8)))).toMatch(/250000 pairs/);
  expect(await lateRefusal(read(SAMPLE + ' '.repeat(2 ** 20)))).toMatch(/1 MiB/);
});
