import { existsSync, mkdirSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { availableParallelism } from 'node:os';
import { join } from 'node:path';
import { generateSite } from '../../simulator/scenario/generate.js';
import { playPackets } from '../../simulator/packets/play.js';
import type { ReportNode } from '../../simulator/scoring/report.js';
import type { Scenario } from '../../simulator/scenario/scenario.js';
import { simulate } from '../packets/measure.js';

/** A plan, and the Mbit/s that its packets gave. */
export interface Sample {
  scenario: Scenario;
  nodes: ReportNode[];
  up: boolean;
  goodput: number;
}

/** The benchmarks' sites have lower seeds, so the model has not seen them. */
const FIRST_SEED = 101;

export function readSamples(folder: string): Sample[] {
  const files = readdirSync(folder).filter((file) => file.endsWith('.json'));
  return files.sort().map((file) => JSON.parse(readFileSync(join(folder, file), 'utf8')) as Sample);
}

export async function playSamples(folder: string, count: number): Promise<void> {
  mkdirSync(folder, { recursive: true });
  let next = 0;
  const work = async (): Promise<void> => {
    for (let index = next++; index < count; index = next++) {
      const file = join(folder, `${index}.json`);
      if (existsSync(file)) continue;
      console.error(`playing site ${index + 1} of ${count}…`);
      writeFileSync(file, JSON.stringify(await sample(index)));
    }
  };
  await Promise.all(Array.from({ length: availableParallelism() }, work));
}

/** Every other site is tiny and short of channels, which is quick to play and shows every way in which links can meet. */
async function sample(index: number): Promise<Sample> {
  const [tiny, turn] = [index % 2 === 0, index >> 1];
  const band = turn % 2 === 0 ? '5' : '2.4';
  const nodes = tiny ? 4 + (turn % 7) : 10 + (turn % 13);
  const site = generateSite({ nodes, band, wide: !tiny && turn % 8 === 0, seed: FIRST_SEED + index });
  const scenario = tiny ? { ...site, channels: site.channels.slice(0, turn % 3 === 0 ? 2 : 1) } : site;
  const report = await simulate(scenario, [], 1);
  // The planner's own choice of RTS would never show what the other does.
  const forced = tiny ? [true, false][turn % 5] : undefined;
  for (const radio of report.nodes.flatMap(({ radios }) => radios)) radio.rts = forced ?? radio.rts;
  const up = turn % 11 < 4;
  return { scenario, nodes: report.nodes, up, goodput: (await playPackets(scenario, report, { up })).goodput };
}
