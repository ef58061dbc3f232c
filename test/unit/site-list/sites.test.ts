import { describe, expect, test } from 'vitest';
import { HALL_AND_BARN, fixture, read, refused } from './helpers.js';

const HEADER = 'site,latitude,longitude,gateway,band,gain,bearing,beam width,blocked';
const PLACES = 'name,lat,lon\nhall,44.1,-121.3\nbarn,44.13,-121.3\n';
const survey = (...rows) => [HEADER, 'hall,44.10,-121.30,yes,5,19,0,20', ...rows].join('\n');

describe('no site is dropped for its name', () => {
  test('that begins with #', async () => {
    expect((await read(fixture('name-with-hash.csv'))).places[1]).toEqual(['# 12 Mill Road', 44.13, -121.3]);
  });

  test.each(['None', 'blocked', 'site', '-', '#3', '007'])('%s', async (name) => {
    expect((await read(survey(`${name},44.13,-121.3,,5,19,180,20`))).places[1]).toEqual([name, 44.13, -121.3]);
  });

  test('that is guarded against being taken for a formula, or holds a comma', async () => {
    const { sites } = await read(
      survey(`'=top,44.13,-121.3`, `"Mill, old",44.12,-121.3`, `'@home,44.14,-121.3,,,,,,"'=top; Mill, old"`),
    );
    expect(sites[3]).toMatchObject({ name: '@home', blocked: ['=top', 'Mill, old'] });
  });

  test('that could be taken for a no', async () => {
    const { sites } = await read(survey('N,44.13,-121.3,,,,,,no', 'mill,44.12,-121.3,,,,,,N'));
    expect(sites.map(({ blocked }) => blocked)).toEqual([[], ['mill'], ['N']]);
  });

  test('that no node could have, or that another site has', async () => {
    const names = ['2/14 Mill Rd', 'é'.repeat(40), '..', '', 'barn', 'barn 2'];
    const { sites, warnings } = await read(PLACES + names.map((name, at) => `${name},44.1${at},-121.31`).join('\n'));
    expect(sites.slice(2).map(({ name }) => name)).toEqual([
      '2-14 Mill Rd',
      'é'.repeat(31),
      'site 1',
      'site 2',
      'barn 3',
      'barn 2',
    ]);
    expect(warnings).toMatch(/renamed: "2\/14 Mill Rd" to "2-14 Mill Rd" \(line 4\).*"barn" to "barn 3" \(line 8\)/);
    expect(warnings).toContain('without a name are given one: "site 2" (line 7)');
  });
});

test('two nodes may share a building', async () => {
  expect((await read(fixture('same-spot.csv'))).places).toEqual([...HALL_AND_BARN, ['barn loft', 44.13, -121.3]]);
});

test('rows of one name on one roof are one site, at its lowest height', async () => {
  const { places, sites } = await read(fixture('place-for-each-antenna.csv'));
  expect([places, sites[0].radios.length]).toEqual([HALL_AND_BARN, 2]);
  expect((await read(survey('hall,44.10045,-121.3,,5,16,90,60'))).sites).toHaveLength(1);
  expect(await refused(survey('hall,44.101,-121.3,,5,16,90,60'))).toContain('somewhere else on line 2, 111 m away');
  const twice = await read('name,lat,lon,height\nhall,44.1,-121.3,9\nhall,44.1001,-121.3,6');
  expect(twice.sites).toMatchObject([{ height: 6 }]);
  expect(twice.warnings).toMatch(/count once[^]*the lowest is used/);
});

test("a site's place may stand on a later row", async () => {
  const { sites } = await read(survey('barn,,,,5,19,180,20', ',,,,5,16,90,60', 'barn,44.13,-121.3,,5,13,0,45'));
  expect(sites.map(({ radios }) => radios.map(({ gain }) => gain))).toEqual([[19], [13, 19, 16]]);
});

test.each([',', 'Not Available,Not Available', '0,0'])('a site at %j is left out by name', async (place) => {
  const { places, warnings } = await read(`${PLACES}mill,${place}`);
  expect(places).toEqual(HALL_AND_BARN);
  expect(warnings).toContain('without a place are left out: "mill" (line 4');
});

describe('a far site', () => {
  test('that lost its minus sign is named with its likely place', async () => {
    expect(await refused(fixture('far-site.csv'))).toMatch(
      /line 4: the place of "mill" looks wrong.* at 44.12, -121.3\./,
    );
  });

  test.each([
    [`${PLACES}mill,-44.12,-121.3`, 'minus sign.* 44.12, -121.3'],
    [`${PLACES}mill,4.412,-121.3`, 'decimal point.* 44.12, -121.3'],
    [`${PLACES}mill,-121.3,44.12`, 'look swapped.* 44.12, -121.3'],
    [
      'name,lat,lon\nmill,11.31,48.12\nhall,48.1,11.3\nbarn,48.13,11.3',
      '"mill" looks wrong.* swapped, it is at 48.12, 11.31',
    ],
    [
      'name,lat,lon\nmill,37.9,175.2\nhall,-37.91,175.2',
      '"mill" looks wrong.* -37.9, 175.2. Correct it, or else "hall"',
    ],
    ['name,x,y\nmill,636000.5,4884000', 'map grid such as UTM.*WGS 84'],
  ])('in %j is refused', async (text, cause) => expect(await refused(text)).toMatch(new RegExp(cause)));

  test.each([
    ['name,lat,lon\nhall,52.1,-0.3\nbarn,52.13,-0.3\nmill,52.12,0.31', '"mill" looks wrong.* 52.12, -0.31'],
    [`${PLACES}mill,45.3,-121.3`, 'look wrong.*"mill" \\(line 4, 130 km\\)'],
    ['name,lat,lon,notes,more\nhall,44,10,-121,30\nbarn,44,13,-121,30', 'whole degrees'],
  ])('in %j, which could be right, earns a warning', async (text, warning) => {
    expect((await read(text)).warnings).toMatch(new RegExp(warning));
  });

  test.each([
    'hall,-16.8,179.99\nbarn,-16.8,179.97\nmill,-16.8,-179.85',
    'hall,44.1,-121.3\nbarn,44.82,-121.3',
    'hall,0,0\nbarn,0.01,0',
  ])('is not seen in %j', async (rows) => expect((await read(`name,lat,lon\n${rows}`)).warnings).toBe(''));
});

describe('problems', () => {
  test('are all reported in one run, each with its line', async () => {
    const rows = [
      'barn,44.13,-121.3,maybe,5,99,0,20',
      'mill,44.12,121.3,,7,19,,20',
      'shed,x,-121.3',
      'top,44.2,-121.3,,,,,,hal',
    ];
    expect((await refused(survey(...rows))).split('\n')).toEqual(
      [
        'list has 7 problems:',
        'line 3: gateway: "maybe"',
        'line 3: gain: "99"',
        'line 4: band: "7"',
        'line 4: the bearing is missing',
        'line 5: latitude: "x"',
        'line 4: the place of "mill"',
        'line 6: blocked: there is no site "hal". Did you mean "hall"?',
      ].map((part) => expect.stringContaining(part)),
    );
  });

  test('of one kind do not crowd out another', async () => {
    const rows = Array.from({ length: 100 }, (_, n) => `s${n},44.1,-121.${n + 300},,5,${n + 50},0,20`);
    const lines = (await refused(survey(...rows, 'barn,44.13,-121.3,,7,19,0,20'))).split('\n');
    expect([lines.length, ...lines.slice(-2)]).toEqual([
      23,
      expect.stringContaining('"7" is not a band'),
      '… and 80 more.',
    ]);
  });
});
