import { gzipSync } from 'node:zlib';
import { zipSync } from 'fflate';
import { writeArrayBuffer } from 'geotiff';
import { describe, expect, test } from 'vitest';
import { tileName } from '../../../simulator/terrain/hgt.js';
import { projectionOf } from '../../../simulator/terrain/projection.js';
import { areaAround } from '../../../simulator/terrain/sphere.js';
import { loadTerrain } from '../../../simulator/terrain/terrain.js';
import { suiteFolder } from '../../fixtures/scratch.js';
import { lateRefusal } from '../config/helpers.js';
import { put, tile } from './helpers.js';

const folder = suiteFolder();

const load = (name, content, ...places) => loadTerrain([put(`${folder}/${name}`, content)], [areaAround(places)]);

describe('SRTM tiles', () => {
  /** It rises 1200 m to the north and 2400 m to the east, and has one void. */
  const SLOPE = tile((row, column) => (row === 600 && column === 600 ? -32768 : 1200 - row + 2 * column));

  test.each([
    ['N44W122.hgt', 44, -122],
    ['S38E175.hgt', -38, 175],
    ['s01w001.SRTMGL3.HGT', -1, -1],
    ['N00E000.hgt', 0, 0],
    ['S17W180.hgt', -17, -180],
  ])('%s lies north and east of %d, %d, up to its very edges', async (name, south, west) => {
    const terrain = await load(name, SLOPE);
    expect(terrain.heightAt(south + 0.2501, west + 0.1001)).toBeCloseTo(540.36, 3);
    expect([terrain.heightAt(south, west), terrain.heightAt(south + 1, west + 1)]).toEqual([0, 3600]);
    expect(terrain.heightAt(south - 0.001, west + 0.5)).toBeNaN();
    expect(tileName(south + 0.5, west + 0.5).slice(0, 7)).toBe(name.toUpperCase().slice(0, 7));
  });

  test('one of 1 arc second comes before a coarser one, which fills its voids', async () => {
    put(`${folder}/both/coarse/N10E020.hgt`, SLOPE);
    put(
      `${folder}/both/fine/N10E020.hgt`,
      Buffer.alloc(2 * 3601 ** 2, '\x00\x07', 'latin1').fill('\x80\x00', 0, 7202, 'latin1'),
    );
    put(`${folder}/both/._N10E020.hgt`, 'left by a Mac');
    put(`${folder}/both/notes.txt`, 'not terrain');
    const terrain = await loadTerrain([`${folder}/both`], []);
    expect([terrain.heightAt(10.5, 20.5), terrain.heightAt(11, 20)]).toEqual([7, 1200]);
  });

  test('a void is not a height, and not a missing tile', async () => {
    const terrain = await load('N10E020.hgt', SLOPE);
    expect(terrain.heightAt(10.5, 20.5)).toBeNaN();
    expect(terrain.heightAt(10.5, 20.5 + 0.9 / 1200)).toBeCloseTo(1802, 3);
    expect([terrain.missingTile(10.5, 20.5), terrain.missingTile(9.9, 181.2)]).toEqual([null, 'N09W179.hgt']);
  });

  test.each([
    ['download.zip', () => zipSync({ 'a/N10E020.hgt': SLOPE, 'a/N10E020.num': SLOPE.subarray(9) }, { level: 0 })],
    ['N10E020.hgt.gz', () => gzipSync(SLOPE, { level: 1 })],
  ])('%s is unpacked', async (name, pack) => expect((await load(name, pack())).heightAt(10.25, 20)).toBe(300));

  test.each([
    ['hills.hgt', SLOPE, 'such as S38E175.hgt'],
    ['N11E020.hgt', SLOPE.subarray(100), 'holds 2884702 bytes'],
    ['broken.zip', '<html>Please log in</html>', 'download it again'],
    ['hills.asc', 'ncols 3', 'no terrain in it'],
  ])('%s is refused', async (name, content, cure) => expect(await lateRefusal(load(name, content))).toContain(cure));

  test('a path that is not there is refused', async () => {
    expect(await lateRefusal(loadTerrain([`${folder}/none`], []))).toContain('no such file or folder');
  });
});

describe('GeoTIFF', () => {
  const SIDE = 100;
  /** Each pixel holds its column, plus ten times its row. */
  const tiff = (tags, Pixels: any = Float32Array) => {
    const values = Pixels.from({ length: SIDE * SIDE }, (_, at) => (at % SIDE) + 10 * Math.floor(at / SIDE));
    const place = { ModelTiepoint: [0, 0, 0, 175, -37, 0], ModelPixelScale: [0.001, 0.001, 0] };
    const system = tags.ProjectedCSTypeGeoKey ? { GTModelTypeGeoKey: 1 } : { GeographicTypeGeoKey: 4326 };
    return new Uint8Array(writeArrayBuffer(values, { width: SIDE, height: SIDE, ...place, ...system, ...tags }));
  };
  const heightIn = async (bytes, lat = -37.02, lon = 175.05) =>
    (await load('a.tif', bytes, { lat, lon })).heightAt(lat, lon);

  test('a pixel stands for its middle, or for its corner if the file says so', async () => {
    expect(await heightIn(tiff({ GTRasterTypeGeoKey: 1 }))).toBeCloseTo(244.5, 3);
    expect(await heightIn(tiff({ GTRasterTypeGeoKey: 2 }))).toBeCloseTo(250, 3);
  });

  test('nodata, feet and longitudes past 180 are understood', async () => {
    expect(await heightIn(tiff({ GTRasterTypeGeoKey: 2, GDAL_NODATA: '250\0' }))).toBeNaN();
    expect(await heightIn(tiff({ GTRasterTypeGeoKey: 2, VerticalCSTypeGeoKey: 6360 }))).toBeCloseTo(76.2, 3);
    expect(await heightIn(tiff({ ModelTiepoint: [0, 0, 0, 238, -37, 0] }), -37.02, -121.95)).toBeCloseTo(244.5, 3);
  });

  test('a projected file is placed, and one of very fine pixels is averaged', async () => {
    const utm = (metres) =>
      tiff({
        ProjectedCSTypeGeoKey: 32760,
        ModelTiepoint: [50, 50, 0, 341744, 5803753, 0],
        ModelPixelScale: [metres, metres, 0],
      });
    expect(await heightIn(utm(30), -37.9, 175.2)).toBeCloseTo(544.5, 0);
    const fine = await load('a.tif', utm(1), { lat: -37.9, lon: 175.2 });
    expect(fine.metres).toBe(5);
    expect(Math.abs(fine.heightAt(-37.9, 175.2) - 544.5)).toBeLessThan(6);
  });

  test('only the area of the sites is read', async () => {
    const terrain = await load('a.tif', tiff({}), { lat: -37.02, lon: 175.05 });
    expect(terrain.heightAt(-37.09, 175.05)).toBeNaN();
  });

  test.each([
    ['in an unknown system', () => tiff({ ProjectedCSTypeGeoKey: 27200 }), 'EPSG:27200.*gdalwarp'],
    ['on an old datum', () => tiff({ GeographicTypeGeoKey: 4267 }), 'EPSG:4267'],
    ['that is a picture', () => tiff({}, Uint8Array), 'holds no heights'],
    ['that is cut short', () => tiff({}).subarray(0, 20_000), 'cut short'],
    ['that is no TIFF', () => 'Please log in', 'cannot be read as a GeoTIFF'],
  ])('one %s is refused', async (_, make, cause) => expect(await lateRefusal(heightIn(make()))).toMatch(RegExp(cause)));

  // The expected metres are those of GDAL 3.13's gdaltransform.
  test.each([
    [32610, -121.3, 44.1, 636068, 4884385],
    [25837, 39, 45, 500000, 4982950],
    [3040, -16, 28, 401675, 3097605],
    [26923, -45, 61, 500000, 6762787],
    [6348, -69, 44, 500000, 4871873],
    [28358, 167, -29, 694821, 6790365],
    [7846, 96, -12, 826715, 8671667],
    [31976, -51, 3, 500000, 331593],
    [31977, -80, -3, 611129, 9668356],
    [2056, 8.5, 47, 2680722, 1205984],
    [2154, 3.5, 45, 739399, 6433544],
    [2157, -7, 53, 667124, 694832],
    [2193, 175.2, -37.9, 1793428, 5802998],
    [3006, 16, 60, 555776, 6651833],
    [3035, 2.2, 41.9, 3672665, 2122066],
    [3067, 25, 62, 395257, 6875795],
    [3857, 2.2, 41.9, 244903, 5146012],
    [3979, -75, 46, 1543235, -90959],
    [5070, -121.3, 44.1, -1995128, 2612624],
    [27700, -3, 55, 336129, 567727],
  ])('EPSG:%d is right to 2 m', (code, lon, lat, east, north) => {
    const [x, y] = projectionOf({ ProjectedCSTypeGeoKey: code }).forward(lon, lat);
    expect(Math.hypot(x - east, y - north)).toBeLessThan(2);
  });
});
