// That a mesh gets its capacity back, and not only its routes.
import { expect, test } from 'vitest';
import { memberHeard } from '../../../agent/protocol/measure/attribution.js';
import { scoreReport } from '../../../simulator/scoring/capacity.js';
import { generateSite } from '../../../simulator/scenario/generate.js';
import { sample, seedsUpTo } from '../soak.js';
import { start } from './sites.js';

const SEEDS = sample(seedsUpTo(8), 2);

/** The capacity a quarter of an hour after five minutes of trouble, as a share of what it was before. */
async function capacityAfter(seed, trouble, nodes = 10) {
  const site = generateSite({ nodes, seed });
  const mesh = await start(site, { seed });
  const capacity = () => scoreReport(site, mesh.report()).capacity;
  await mesh.wait(300);
  const before = capacity();
  const end = trouble(mesh, site.nodes.find(({ gateway }) => gateway)!.name);
  await mesh.wait(300);
  end();
  await mesh.wait(900);
  return capacity() / before;
}

function cutUntilMended(mesh, ends) {
  mesh.apply({ at: 0, cut: ends });
  return () => mesh.apply({ at: 0, mend: ends });
}

test.each(SEEDS)('a link of the gateway is cut and mended (site %d)', async (seed) => {
  const cut = (mesh, gateway) =>
    cutUntilMended(mesh, [gateway, mesh.hosts.find(({ name }) => mesh.parentOf(name) === gateway).name]);
  expect(await capacityAfter(seed, cut)).toBeGreaterThan(0.85);
});

// On these sites the far end then sits in a cell with other members in range, which hide it from scans.
test.each([
  [16, ['n10', 'n12']],
  [31, ['n05', 'n09']],
  [34, ['n04', 'n01']],
])('a mended path is found behind the other members of its cell (site %d)', async (seed, ends) => {
  expect(await capacityAfter(seed, (mesh) => cutUntilMended(mesh, ends), 12)).toBeGreaterThan(0.85);
});

test.each(SEEDS)('a spell of 40 percent loss passes (site %d)', async (seed) => {
  const rain = ({ air }) => {
    air.weather.loss = 0.4;
    return () => (air.weather.loss = 0);
  };
  expect(await capacityAfter(seed, rain)).toBeGreaterThan(0.85);
});

test.each([
  [-61, 1],
  [-77, 2],
  [-72, null],
  [-50, null],
  [null, null],
])('in a cell with members at -60, -75 and -69 dBm, a scan at %s dBm heard node %s', (signal, node) => {
  const paths: any[] = [-60, -75, -69].map((known, index) => ({ node: index + 1, level: known }));
  expect(memberHeard(paths, signal)).toBe(node);
});
