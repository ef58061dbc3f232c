// The generated sites are ones on which nodes that do not follow their neighbours miss the limit.
import { expect, test } from 'vitest';
import { watchRecovery } from '../../../bench/chaos/watch.js';
import { generateSite } from '../../../simulator/scenario/generate.js';
import { CHAIN, settled, siteOf, start, startingLate } from './sites.js';

test.each([
  [20, 15],
  [23, 18],
  [119, 10],
])('all routes are back within 90 s of the only gateway (site %d)', async (seed, nodes) => {
  const site = generateSite({ nodes, seed });
  const gateway = site.nodes.find((node) => node.gateway)!.name;
  const mesh = await start(site, { seed });
  for (const on of [false, true]) {
    await mesh.wait(200);
    mesh.setPower(gateway, on);
  }
  expect((await watchRecovery(mesh, 90)).routedAfter).not.toBeNull();
});

test.each([
  [29, 11],
  [195, 8],
])('nodes that only a newcomer reaches have routes within 60 s of its boot (site %d)', async (seed, nodes) => {
  const site = generateSite({ nodes, seed });
  const { name } = site.nodes.filter(({ gateway }) => !gateway)[seed % (nodes - 1)];
  const mesh = await start(startingLate(site, name), { seed });
  await mesh.wait(200);
  mesh.setPower(name, true);
  expect((await watchRecovery(mesh, 60)).routedAfter).not.toBeNull();
});

/** Whether `follower` goes after `leaver`, which dies as soon as it has said where it is going. */
async function follows(follower, leaver, change = {}) {
  const mesh = await settled(siteOf(CHAIN));
  const { radios, env } = (mesh.host(leaver).agent as any).machines;
  const { neighbours } = radios.all.find((radio) => radio.neighbours.some(({ about }) => about.name === follower));
  neighbours.leave({ cell: `${env.cellPrefix}far`, channel: 165, ...change });
  mesh.host(leaver).drain();
  await mesh.wait(0.05);
  mesh.setPower(leaver, false);
  await mesh.wait(25);
  return mesh.lines.some((line) => line.startsWith(`${follower}: `) && line.includes(`following ${leaver} to`));
}

test('a node that is cut off follows the neighbour that left', async () => {
  expect(await follows('b', 'a')).toBe(true);
});

test('a node that still has a gateway stays', async () => {
  expect(await follows('a', 'b')).toBe(false);
});

test.each([{ channel: 52 }, { cell: 'somebody-else' }])('nobody follows to %o', async (change) => {
  expect(await follows('b', 'a', change)).toBe(false);
});
