import iconv from 'iconv-lite';
import { describe, expect, test } from 'vitest';
import { readScenario } from '../../../simulator/scenario/read-scenario.js';
import { toGeoJson } from '../../../web/exports/geojson.js';
import { madeSnapshot } from '../../fixtures/web/snapshots.js';
import { save } from '../config/helpers.js';
import { HALL_AND_BARN, fixture, read, refused, zip } from './helpers.js';

const kml = (...parts) =>
  `<kml xmlns="http://www.opengis.net/kml/2.2"><Document>\n${parts.join('\n')}</Document></kml>`;
const pin = (name, place) =>
  `<Placemark><name>${name}</name><Point><coordinates>${place}</coordinates></Point></Placemark>`;
const link = (href) => `<NetworkLink><Link><href>${href}</href></Link></NetworkLink>`;
const [HALL, BARN] = [pin('hall', '-121.3,44.1,0'), pin('barn', '-121.3,44.13')];
const feature = (properties, coordinates, type = 'Point') => ({
  type: 'Feature',
  properties,
  geometry: coordinates && { type, coordinates },
});
const geojson = (features, more = {}) => JSON.stringify({ type: 'FeatureCollection', ...more, features });
const crs = (name) => ({ crs: { type: 'name', properties: { name } } });

describe.each(['kml', 'geojson', 'gpx'])('a map in %s', (format) => {
  const text = fixture(`hall-and-barn.${format}`).toString();

  test.each(['list.json', 'list.csv', 'list'])('is known by its content when called %s', async (file) => {
    const { places, sites, warnings } = await read(text, file);
    expect([places, sites[0].radios, warnings]).toEqual([HALL_AND_BARN, [], '']);
  });

  test('reads the same in UTF-16', async () => {
    expect((await read(iconv.encode(text, 'utf-16le', { addBOM: true }))).places).toEqual(HALL_AND_BARN);
  });

  test('is refused with a line if it is cut short', async () => {
    expect(await refused(text.slice(0, -12))).toMatch(/list: line \d+: this is not valid (XML|JSON).*export it again/);
  });
});

test('a map with radios becomes a scenario, whatever its name', async () => {
  const radio = { band: 5, gain: 12, beamwidth: 'omni' };
  const text = geojson([
    feature({ name: 'hall', ...radio }, [-121.3, 44.1]),
    feature({ name: 'barn', ...radio }, [-121.3, 44.11]),
  ]);
  const { paths } = await readScenario(save('map.json', text), { warn: () => {} });
  expect(paths).toMatchObject([{ a: 'hall/wlan0', b: 'barn/wlan0' }]);
});

describe('KML', () => {
  test('gives the points of every folder, with their data and altitudes, and says what is no site', async () => {
    const { sites, warnings } = await read(fixture('valley.kml'));
    const bare = { radios: [], blocked: [] };
    expect(sites).toEqual([
      { name: 'café', lat: -37.5012, lon: 175.2534, gateway: true, height: 6.5, elevation: 1042, ...bare },
      { name: 'ridge', lat: -37.4915, lon: 175.2521, gateway: false, height: 12, elevation: 1180.5, ...bare },
      { name: 'shed & yard', lat: -37.4823, lon: 175.2547, gateway: false, ...bare },
    ]);
    expect(warnings).toMatch(/passed over: 1 line$/);
  });

  test('keeps pins with no name or the same one, even on neighbouring roofs', async () => {
    const pins = ['Untitled Placemark', 'Untitled Placemark', ''].map((name, at) => pin(name, `-121.3,44.100${at}`));
    const { sites } = await read(kml(...pins, BARN, pin('barn', '-121.3,44.14')));
    expect(sites.map(({ name }) => name)).toEqual(['site 1', 'site 2', 'site 3', 'barn', 'barn 2']);
  });

  test('names a network link and a pin without a place', async () => {
    const { warnings } = await read(kml(HALL, link('more.kml'), '<Placemark><name>mill</name></Placemark>'));
    expect(warnings).toMatch(/never fetched.*"more.kml"[^]*left out: "mill" \(line 4\)/);
    expect(await refused(kml(link('more.kml')))).toContain('there is no point');
  });

  test('may have prefixes that it does not declare, a bare &, and a code page', async () => {
    const text = ` <?xml version="1.0" encoding="ISO-8859-2"?>${kml(pin('Łąka & co', ' 17.1, 51.2 ')).replace(/<(\/?)/g, '<$1kml:')}`;
    expect((await read(iconv.encode(text, 'iso-8859-2'))).places).toEqual([['Łąka & co', 51.2, 17.1]]);
  });

  test('with bad points has them all reported', async () => {
    const message = await refused(kml(pin('a', '-121,3,44,1'), pin('b', '44.1,-121.3'), pin('c', '-121.3,4x')));
    expect(message).toMatch(/line 2: .*not one point.*\n.*line 3: .*swapped.*\n.*line 4: latitude: "4x"/);
  });

  test('is read from every file of a KMZ', async () => {
    const files = {
      'doc.kml': kml(HALL, link('files/b.kml')),
      'files/b.kml': kml(BARN),
      '__MACOSX/._doc.kml': '\0',
      'a.png': '\0',
    };
    const { places, warnings } = await read(zip(files));
    expect(places).toEqual(HALL_AND_BARN);
    expect(warnings).toBe('list: the sites of several KML files are read together: "doc.kml", "files/b.kml"');
    expect(await refused(zip({ ...files, 'files/b.kml': kml(pin('b', '1')) }))).toContain(
      'list: files/b.kml, line 2: ',
    );
  });
});

test('GPX gives its waypoints and not its tracks', async () => {
  const { sites, warnings } = await read(fixture('valley.gpx'));
  expect(sites).toMatchObject([
    { name: 'café', lat: -37.5012, lon: 175.2534, gateway: true, height: 6.5, elevation: 1042 },
    { name: 'ridge', gateway: false, elevation: 1180.5 },
  ]);
  expect(warnings).toContain('1 track');
  expect((await read('<gpx><wpt lat="44,1" lon="-121,3"><name>hall</name></wpt></gpx>')).places).toEqual([
    HALL_AND_BARN[0],
  ]);
  expect(await refused('<gpx><wpt lat="44.1"/></gpx>')).toContain('the longitude is missing');
});

describe('GeoJSON', () => {
  test('has its properties read as columns', async () => {
    expect((await read(fixture('valley.geojson'))).sites).toMatchObject([
      { name: 'café', gateway: true, height: 6.5, elevation: 1042, radios: [{ band: '2.4', gain: 8, beamWidth: 360 }] },
      { name: 'ridge', gateway: false, radios: [], blocked: ['café'] },
    ]);
  });

  test("that Rooftop exported gives back the network's nodes and its gateway", async () => {
    const snapshot = madeSnapshot(4);
    const [lost] = snapshot.nodes.slice(-1);
    lost.location = null;
    const { sites, warnings } = await read(JSON.stringify(toGeoJson(snapshot)), 'mesh.json');
    expect(sites).toMatchObject(
      snapshot.nodes.slice(0, 3).map(({ name, location, gateway }) => ({ name, ...location, gateway })),
    );
    expect(warnings).toContain('left out: "roof-03" (feature 4)');
    expect(warnings).toContain(`passed over: ${snapshot.links.length} lines`);
  });

  test('may give a name as a title, a point as a MultiPoint, and a place in its properties', async () => {
    const text = geojson([
      feature({ title: 'hall' }, [[-121.3, 44.1]], 'MultiPoint'),
      feature({ Name: 'barn', lat: 44.13, lon: -121.3 }, null),
    ]);
    expect(await read(text)).toMatchObject({ places: HALL_AND_BARN, warnings: '' });
  });

  test.each([
    ['urn:ogc:def:crs:OGC:1.3:CRS84', [9, 45], [45, 9]],
    // Half way to the pole along a zone's central meridian is 4,984,944.4 m, times 0.9996.
    ['urn:ogc:def:crs:EPSG::32632', [500_000, 4_982_950.4], [45, 9]],
    ['EPSG:32760', [500_000, 10_000_000 - 4_982_950.4], [-45, 177]],
    ['EPSG:31983', [500_000, 10_000_000 - 4_982_950.4], [-45, -45]],
    ['EPSG:3857', [20_037_508.34 / 2, 5_621_521.49], [45, 90]],
  ])('in %s is converted', async (name, position, place) => {
    const [{ lat, lon }] = (await read(geojson([feature({ name: 'a' }, position)], crs(name)))).sites;
    expect([lat, lon]).toEqual(place.map((degrees) => expect.closeTo(degrees, 5)));
  });

  test.each([
    [geojson([feature({}, [1_800_000, 5_800_000])], crs('EPSG:2193')), '"EPSG:2193", which Rooftop cannot convert'],
    [geojson([feature({}, [9.1, 45.1])], crs('EPSG:32632')), 'not on the grid that "crs" names'],
    [geojson([feature({}, [500_000, 4_982_950])]), 'feature 1: "4982950", "500000" are not degrees'],
    [geojson([feature({}, [44.1, -121.3])]), 'look swapped'],
    [geojson([feature({}, [-121, 3, 44, 1])]), 'not one point'],
    [geojson([feature({ a: 1, b: 2 }, [9.1, 45.1])]).replace('"b"', '"a"'), 'duplicate property "a"'],
    [geojson([feature({}, [[[1, 2]]], 'Polygon')]), 'there is no point'],
    ['{"type": "Topology", "objects": {"a": {"type": "GeometryCollection"}}}', 'this is not GeoJSON'],
  ])('%s is refused', async (text, cause) => expect(await refused(text)).toContain(cause));
});
