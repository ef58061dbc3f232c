import { expect, test } from 'vitest';
import { KIND } from '../../../agent/topology/records.js';
import { watchRecovery } from '../../../bench/chaos/watch.js';
import { settled, siteOf, start } from './sites.js';
import { sample, seedsUpTo } from '../soak.js';

const SEEDS = sample(seedsUpTo(6), 3);
/** `far` has good paths to `a` on every radio, and otherwise only a poor one. */
const TWO_WAYS = [
  ...['gate/0 a/0', 'a/1 far/0', 'a/2 far/1', 'a/1 far/1 -70', 'a/2 far/0 -70', 'a/1 far/2 -74', 'a/2 far/2 -74'],
  ...['gate/1 b/0', 'b/1 far/0 -85'],
];

async function until(mesh, seconds, isDone) {
  const deadline = mesh.seconds + seconds;
  while (!isDone() && mesh.seconds < deadline) await mesh.wait(1);
  return isDone();
}

async function fallenBack(lines, seed) {
  const mesh = await settled(siteOf(lines), { seed });
  mesh.apply({ at: 0, cut: ['a', 'far'] });
  await mesh.wait(600);
  expect(mesh.parentOf('far')).toBe('b');
  mesh.apply({ at: 0, mend: ['a', 'far'] });
  return mesh;
}

test.each(SEEDS)('a node leaves a poor link once its good paths are back (seed %d)', async (seed) => {
  const mesh = await fallenBack(TWO_WAYS, seed);
  expect(await until(mesh, 90, () => mesh.parentOf('far') === 'a')).toBe(true);
});

test.each(SEEDS)('a node with one radio does not miss the switch away from a poor link (seed %d)', async (seed) => {
  const mesh = await fallenBack(['gate/0 a/0', 'a/1 far/0', 'gate/1 b/0', 'b/1 far/0 -85'], seed);
  expect((await watchRecovery(mesh, 200)).longestBystanderOutage).toBeLessThanOrEqual(15);
  expect(mesh.parentOf('far')).toBe('a');
});

test.each(SEEDS)('a record that missed its flood soon crosses a poor link all the same (seed %d)', async (seed) => {
  const mesh = await start(siteOf(['gate/0 a/0', 'a/1 far/0 -86']), { seed });
  await mesh.wait(900);
  const [near, far] = ['a', 'far'].map((name) => mesh.host(name).agent.machines.mesh);
  const { id } = mesh.host('far').agent.machines.env;
  for (let times = 0; times < 5; times++) {
    near.database.remove(near.database.entry(id, KIND.ack));
    mesh.host('gate').agent.machines.mesh.database.remove(far.database.entry(id, KIND.ack));
    expect(await until(mesh, 90, () => near.database.entry(id, KIND.ack) !== undefined)).toBe(true);
  }
});
