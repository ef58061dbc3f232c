import { describe, expect, test } from 'vitest';
import { HALL_AND_BARN, fixture, read, refused } from './helpers.js';

const HEADER = 'site,latitude,longitude,gateway,band,gain,bearing,beam width';
const [HALL, BARN] = ['hall,44.10,-121.30,yes,5,19,0,20', 'barn,44.13,-121.30,,5,19,180,20'];
const PLAIN = [HEADER, HALL, BARN].join('\n');
const withColumn = (heading, hall, barn = '') => `${HEADER},${heading}\n${HALL},${hall}\n${BARN},${barn}`;

test('a survey with every column is read whole, and without a warning', async () => {
  const { sites, warnings } = await read(fixture('valley.csv'));
  expect(sites[1]).toEqual({
    ...{ name: 'ridge', lat: -37.4915, lon: 175.2521, gateway: false, height: 12, elevation: 1180.5, blocked: [] },
    radios: [
      { name: 'wlan0', band: '2.4', gain: 14.5, bearing: 180, beamWidth: 30, power: 20, radar: true },
      { name: 'wlan1', band: '5', gain: 19, bearing: 12.5, beamWidth: 20, power: 17, radar: false },
    ],
  });
  expect(warnings).toBe('');
});

test.each([
  'number-column.csv',
  'heading-hints.csv',
  'frequency-for-band.csv',
  'own-columns.csv',
  'hall-and-barn.xlsx',
])('%s is the plain survey', async (name) =>
  expect((await read(fixture(name))).sites).toEqual((await read(PLAIN)).sites),
);

test.each([
  'Site (63 letters),Latitude (WGS84),Longitude (WGS 84),Gateway (1=yes),Band (2.4 or 5),Gain (0-40),Bearing (0-360°),Beam (3 dB)',
  'Site name,Lat (N/S),Lon (E/W),Is gateway?,Band 2.4/5,gain_dbi,Bearing 0-360,3dB beamwidth',
  'Nombre,Latitud,Longitud,Internet,Banda (5),Ganancia,Azimut,HPBW',
  '"Site","Latitude\n(degrees)","Longitude\n(degrees)",Gateway,Band,Gain,Bearing,Beam',
])('the header %j is the plain one', async (header) => {
  expect(await read(PLAIN.replace(HEADER, header))).toEqual(await read(PLAIN));
});

describe('a list of places', () => {
  test('gives sites without radios, and the tallest mast that each could have', async () => {
    const { sites, places, warnings } = await read(fixture('places-only.csv'));
    expect(places).toEqual(HALL_AND_BARN);
    expect(sites).toMatchObject([12, 8].map((maxHeight) => ({ maxHeight, radios: [] })));
    expect([sites[0].height, warnings]).toEqual([undefined, '']);
  });

  test.each([
    'X,Y,Name\n-121.3,44.1,hall\n-121.3,44.13,barn',
    'WKT,name\n"POINT (-121.3 44.1)",hall\n"LINESTRING (1 2, 3 4)",Line 1\nPOINT Z (-121.3 44.13 0),barn',
    `Name;Coordinates\nhall;44.1, -121.3\nbarn;44°07'48"N 121°18'00"W`,
    'Name,"lon, lat"\nhall,"-121.3, 44.1"\nbarn,"(-121.3,44.13)"',
    'Location,Lat,Long (°W)\nhall,44.1,121.3\nbarn,44.13,121.3',
    'name,lat,N/S,lon,E/W\nhall,44.1,N,121.3,W\nbarn,44.13,N,121.3,W',
    'Name\tLatitude\tLongitude\nhall\t44:06:00N\t121:18:00W\nbarn\t44:07:48N\t121:18:00W',
    '# columns: site, latitude, longitude, height\nsite,lat,lon\nhall,44.1,-121.3\n# two more, maybe, 2\nbarn,44.13,-121.3',
  ])('is read from %j', async (text) => {
    expect((await read(text)).places).toEqual(
      HALL_AND_BARN.map(([name, ...place]) => [name, ...place.map((one) => expect.closeTo(one as number, 9))]),
    );
  });

  test('may stand among sites that have radios', async () => {
    expect((await read(`${PLAIN}\nmill,44.12,-121.31`)).sites.map(({ radios }) => radios.length)).toEqual([1, 1, 0]);
  });

  test('with only a channel and a gain for each has a band but no radios, and is told what they would take', async () => {
    const { sites, warnings } = await read('node,channel,gain,lat,lon\nhall,149,19,44.1,-121.3');
    expect(sites[0]).toMatchObject({ band: '5', radios: [] });
    expect(warnings).toMatch(/not used: "gain".* add the columns "bearing", "beam width"/);
  });
});

test.each([
  ['channel', '149', '5'],
  ['channel', '5', '2.4'],
  ['Ch', '36/80', '5'],
  ['Channel', '2412', '2.4'],
  ['Freq (GHz)', '2.437', '2.4'],
  ['frequency', '5', '5'],
  ['band', '5745 MHz', '5'],
])('%s %s is in the band %s', async (heading, value, band) => {
  const { sites } = await read(PLAIN.replace('band', heading).replaceAll(',5,', `,${value},`));
  expect(sites.map(({ radios }) => radios[0].band)).toEqual([band, band]);
});

test.each([
  [PLAIN.replace(',5,', ',5955,'), 'neither the 2.4 nor the 5 GHz band'],
  [PLAIN.replace(',5,', ',60,'), '"60" is not a band'],
  [PLAIN.replace(',5,', ',2.4/5,'), '"2.4/5" is not a band'],
  [PLAIN.replaceAll(',19,', ',high,'), 'line 2: gain: "high" is not a number'],
  [withColumn('channel', '6'), 'the band is at 5 GHz, but the channel is at 2.4 GHz'],
  [withColumn('power', '45'), 'from -10 to 30'],
  [withColumn('height', '900'), 'give it as "elevation"'],
  [withColumn('heigth', '9'), 'Did you mean "height"?'],
  [withColumn('elevation', '"1,095"'), 'could mean 1.095 or 1095'],
  [withColumn('notes', '"tall', '6" pole"'), 'line 2: a cell here runs on over the rows below'],
  ['name,address,notes\nhall,12 Mill Road,', 'no "latitude" or "longitude" column'],
  ['hall,44.1,-121.3', 'no header row names a latitude and a longitude'],
])('%j is refused', async (text, cause) => expect(await refused(text)).toContain(cause));

test.each([
  ['Power', 'solar', '12V'],
  ['Power (W)', '20', '30'],
  ['Internet', 'Starlink', 'DSL'],
  ['Name', 'owner one', 'owner two'],
  ['Radio', 'NanoBeam', 'LiteBeam 5AC'],
  ['Blocked', 'trees', 'no'],
  ['Band', 'A', 'B'],
  ['Channel', 'email', 'SMS'],
  ['Height', '2 storeys', 'tall'],
  ['Elevation (deg)', '1', '2'],
  ['Weight', '10', '12'],
])("the user's own column %s is passed over with a warning", async (heading, hall, barn) => {
  const { sites, warnings } = await read(withColumn(heading, hall, barn));
  expect(sites).toEqual((await read(PLAIN)).sites);
  expect(warnings).toContain(`"${heading}"`);
});

test.each([
  ['mast', '6.5 m', { height: 6.5 }],
  ['Antenna height (ft)', '20', { height: 6.1 }],
  ['height_ft', '3 m', { height: 3 }],
  ['height', `10'6"`, { height: 3.2 }],
  ['Height (m ASL)', '910', { elevation: 910 }],
  ['Altitude AGL', '9', { height: 9 }],
  ['Elevation in feet', '3000', { elevation: 914.4 }],
])('%s of %s is %j', async (heading, value, heights) => {
  const [plain] = (await read(PLAIN)).sites;
  expect((await read(withColumn(heading, value))).sites[0]).toEqual({ ...plain, ...heights });
});

test('the heights of a long link are read', async () => {
  expect((await read(fixture('beyond-horizon.csv'))).sites.map(({ height }) => height)).toEqual([6, 6]);
});

test('numbered radios share a column that has no number', async () => {
  const { sites, warnings } = await read(`site,lat,lon,band,power,gain 1,bearing 1,beam 1,gain 2,bearing 2,beam 2
    hall,44.1,-121.3,5,20,19,0,20,16,90,60
    barn,44.13,-121.3,5,14,19,180,20`);
  expect(sites.map(({ radios }) => radios.map(({ gain, power }) => `${gain} ${power}`))).toEqual([
    ['19 20', '16 20'],
    ['19 14'],
  ]);
  expect(warnings).toBe('');
});
