// npm run bench:terrain [-- PLACES [SEEDS [RELIEF [FOLDER]]]]: the whole of `rooftop sim` on a list of places with terrain.
import { spawnSync } from 'node:child_process';
import { mkdirSync, mkdtempSync, readFileSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import type { Report } from '../simulator/scoring/report.js';
import type { Advice } from '../simulator/survey/advice.js';
import { routesOf } from '../simulator/survey/reach.js';
import { tileName } from '../simulator/terrain/hgt.js';
import { areaAround } from '../simulator/terrain/sphere.js';
import { table } from '../text/terminal.js';
import { hills, placesIn, tileOf } from './terrain/country.js';

const MAIN = fileURLToPath(new URL('../cli/main.js', import.meta.url));
/** One arc second. */
const TILE_SIDE = 3601;
/** Loaded into the command, to have it tell what it used. */
const METER = `data:text/javascript,import { writeSync } from 'node:fs';
  process.on('exit', () => writeSync(3, JSON.stringify(process.resourceUsage())));`;

const given = process.argv.slice(2, 5).map(Number);
const [count = 200, seeds = 3, relief = 400] = given;
const kept = process.argv.at(5);
if (process.argv.length > 6 || !given.every(Number.isSafeInteger) || count < 2 || seeds < 1 || relief < 0) {
  console.error('usage: npm run bench:terrain [-- PLACES [SEEDS [RELIEF [FOLDER]]]]; FOLDER keeps the files');
  process.exit(2);
}

function measure(seed: number, folder: string): (string | number)[] {
  const ground = hills(seed, relief);
  const places = placesIn(ground, count, seed);
  const [list, tiles, out] = ['places.csv', 'terrain', 'plan'].map((name) => join(folder, name));
  mkdirSync(tiles, { recursive: true });
  const rows = places.map(({ name, lat, lon, gateway }) => [
    name,
    lat.toFixed(5),
    lon.toFixed(5),
    gateway ? 'yes' : '',
  ]);
  writeFileSync(list, ['name,latitude,longitude,gateway', ...rows.map(String), ''].join('\n'));
  const { south, north, west, east } = areaAround(places);
  for (let lat = Math.floor(south); lat < north; lat++) {
    for (let lon = Math.floor(west); lon < east; lon++)
      writeFileSync(join(tiles, tileName(lat, lon)), tileOf(ground, lat, lon, TILE_SIDE));
  }

  const command = [MAIN, 'sim', list, '--terrain', tiles, '--out', out, '--set', 'mesh.country=NZ', '--json'];
  const start = performance.now();
  const run = spawnSync(process.execPath, ['--import', METER, ...command], {
    stdio: ['ignore', 'pipe', 'pipe', 'pipe'],
    encoding: 'utf8',
    maxBuffer: 2 ** 28,
  });
  const seconds = (performance.now() - start) / 1000;
  if (run.status !== 0) throw new Error(run.stderr);
  const { userCPUTime, systemCPUTime, maxRSS } = JSON.parse(run.output[3]!) as NodeJS.ResourceUsage;
  const report = JSON.parse(run.stdout) as Report & { advice: Advice };
  const gateways = places.filter(({ gateway }) => gateway).map(({ name }) => name);
  const routes = [...routesOf(report, gateways).values()];
  return [
    seed,
    seconds.toFixed(1),
    ((userCPUTime + systemCPUTime) / 1e6).toFixed(1),
    Math.round(maxRSS / 1024),
    report.seconds,
    `${count - report.unreachable.length - report.stranded.length} of ${count}`,
    report.stranded.length,
    readFileSync(join(out, 'survey.csv'), 'utf8').trimEnd().split('\n').length - 1,
    (routes.reduce((sum, route) => sum + route.length - 1, 0) / routes.length).toFixed(1),
    (statSync(join(out, 'survey.html')).size / 2 ** 20).toFixed(1),
  ];
}

const home = kept ?? mkdtempSync(join(tmpdir(), 'rooftop-terrain-'));
try {
  const rows = Array.from({ length: seeds }, (_, at) => measure(at + 1, join(home, `seed-${at + 1}`)));
  const heads = 'seed,wall s,processor s,peak MiB,simulated s,connected,stranded,radios,mean hops,page MiB';
  console.log(table([heads.split(','), ...rows]));
} finally {
  if (!kept) rmSync(home, { recursive: true });
}
