import { defineConfig } from 'vitest/config';
import { BaseSequencer } from 'vitest/node';
import { useBuild } from './test/use-build.mjs';

const system = (names) => names.map((name) => `test/system/${name}.test.ts`);

/** These measure real seconds but mostly wait, so they share the machine with no other lab. */
const WIRED = system([
  'mesh-wired',
  'daemon-wired',
  'routing-frr',
  'routing-watched',
  'mesh-steady',
  'mesh-released',
  'shares-wired',
  'updates-wired',
  'identity-wired',
  'fleet-wired',
  'tunnels-wired',
  'line-wired',
  'guests-wired',
]);
/** Each keeps about one core busy in an emulated machine. */
const SMALL_VMS = system(['*-radio', 'routing-batman', 'package-debian']);
/** Whole meshes in an emulated machine, and a timed cold start, need every core, so these take turns. */
const ALONE = system(['formation-radios', 'routing-native']);
/** Too slow for every build: `npm run test:long`. */
const LONG = system([
  'mesh-changes',
  'formation-variants',
  'phone-wifi',
  'phone-lonely',
  'wifi-changes',
  'updates-debian',
  'updates-mishaps',
  'updates-air',
  'identity-sae',
  'package-variants',
]);
/** A quarter of an hour, with every core: `npm run test:weather`. */
const WEATHER = system(['mesh-weather']);
/** Ten minutes, half of them in radar checks: `npm run test:rules`. */
const RULES = system(['mesh-radar', 'mesh-rules']);

/** These run the build, so start them with `npm test`, which builds first. `vi.mock` does not work there. */
const SIMULATING = ['agent', 'planning', 'simulator'].map((name) => `test/unit/${name}`);

/** Vitest starts small files last. Those of the packages are small but take longest, and would leave a core idle. */
class PackagesFirst extends BaseSequencer {
  async sort(files) {
    const isPackage = ({ moduleId }) => Number(/system\/package[^/]*$/.test(moduleId));
    return (await super.sort(files)).sort((a, b) => isPackage(b) - isPackage(a));
  }
}

const lab = (name, groupOrder, options) => ({
  test: { name, testTimeout: 420_000, hookTimeout: 420_000, sequence: { groupOrder }, ...options },
});

export default defineConfig({
  test: {
    maxWorkers: 3,
    // Without isolation, Vitest fails the run as it ends a spare worker.
    minWorkers: 3,
    sequence: { sequencer: PackagesFirst },
    projects: [
      {
        plugins: [useBuild(SIMULATING)],
        test: {
          name: 'unit',
          include: ['test/unit/**/*.test.ts'],
          setupFiles: ['test/unit/setup.ts'],
          testTimeout: 180_000,
          hookTimeout: 60_000,
        },
      },
      lab('system', 1, {
        include: system(['*']),
        exclude: [...WIRED, ...SMALL_VMS, ...ALONE, ...LONG, ...WEATHER, ...RULES],
      }),
      lab('wired', 2, { include: WIRED, maxConcurrency: 10 }),
      lab('system-vm', 3, { include: SMALL_VMS }),
      lab('system-alone', 4, { include: ALONE, poolOptions: { forks: { singleFork: true } } }),
      lab('long', 5, { include: LONG, poolOptions: { forks: { singleFork: true } } }),
      lab('weather', 6, { include: WEATHER }),
      lab('rules', 7, { include: RULES, poolOptions: { forks: { singleFork: true } } }),
    ],
  },
});
