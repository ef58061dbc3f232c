// npm run fuzz [-- COUNT [SEED]]: a million mutated packets must cause no crash and no growth in memory.
// With an even seed, the nodes share one key.
import { runFuzz } from './fuzz/run.js';

const [count = 1_000_000, seed = 1] = process.argv.slice(2).map(Number);
const STAGES = 10;
/** The tables fill to their limits and are swept, so memory rises and falls by about this much. */
const TOLERANCE = 1.15;

if (!Number.isSafeInteger(count) || count < 200_000 || !Number.isSafeInteger(seed) || !globalThis.gc) {
  console.error('usage: npm run fuzz [-- COUNT [SEED]], with at least 200000 packets so that the tables fill');
  process.exit(2);
}

const megabytes: number[] = [];
const counters = await runFuzz(seed, count, seed % 2 ? 'all' : 'none', (sent) => {
  if (sent < ((megabytes.length + 1) * count) / STAGES) return;
  gc?.();
  gc?.();
  const { heapUsed, arrayBuffers } = process.memoryUsage();
  megabytes.push((heapUsed + arrayBuffers) / 2 ** 20);
  console.log(`${sent} packets: ${megabytes.at(-1)?.toFixed(1)} MB in use`);
});
const [early, late] = [megabytes.slice(0, STAGES / 2), megabytes.slice(STAGES / 2)].map((half) => Math.max(...half));
console.log(counters);
console.log(
  `No crash. Peak memory was ${early.toFixed(1)} MB in the first half and ${late.toFixed(1)} MB in the second.`,
);
process.exitCode = late > TOLERANCE * early ? 1 : 0;
