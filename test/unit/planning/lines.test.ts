import { expect, test } from 'vitest';
import { explainNode } from '../../../agent/planning/explain/node.js';
import { estimateGoodput } from '../../../modules/goodput/estimate.js';
import { lineGoodput } from '../../../modules/goodput/line.js';
import { treeOf } from '../../../modules/graph/tree.js';
import { choicesOver } from '../../../modules/links/choices.js';
import { growUplinks } from '../../../modules/links/grow.js';
import { seededRandom } from '../../../modules/random.js';
import { Change } from '../../../modules/search/change.js';
import { Moves } from '../../../modules/search/moves.js';
import { QuickScorer } from '../../../modules/search/scorers.js';
import { solutionOf } from '../../../modules/search/solution.js';
import { Space } from '../../../modules/search/space.js';
import { State } from '../../../modules/search/state.js';
import { readRunning } from '../../../agent/planning/layout/running.js';
import { firstRequest, indexOf, planned, sketch } from './helpers.js';

const HOUSES = [...'abcdef'];

/** Six houses in a row of cables, with a gateway at each end. */
function row(west?: number, east?: number) {
  const names = ['gateWest', ...HOUSES, 'gateEast'];
  const site = sketch(names.slice(1).map((name, at) => `${names[at]}/1 ${name}/0 0`));
  for (const [name, down] of Object.entries({ gateWest: west, gateEast: east })) {
    if (down) site.nodes[indexOf(site, name)].speed = { down, up: down / 4 };
  }
  return site;
}

const servedBy = (site, assignments, name) =>
  treeOf(site, readRunning(site, assignments).uplinks).load[indexOf(site, name)] - 1;

test.each([
  [10, 10, 3],
  [10, 20, 2],
  [2, 100, 0],
  [100, 2, 6],
  [2, undefined, 0],
])('beside lines of %s and %s Mbit/s, the first gets %s of six houses', async (west, east, houses) => {
  const site = row(west, east);
  expect(servedBy(site, await planned(site), 'gateWest')).toBe(houses);
});

test('the estimate shares each line among its houses, down and up, and explain names the limit', async () => {
  const site = row(10, 20);
  const current = await planned(site);
  for (const up of [false, true]) {
    const rates = estimateGoodput(site, readRunning(site, current), { up });
    const line = lineGoodput({ down: 10, up: 2.5 }, Number(up));
    expect(line / (up ? 2.5 : 10)).toBeCloseTo(0.9, 1);
    for (const house of HOUSES) expect(rates[indexOf(site, house)]).toBeCloseTo(line / 2);
  }
  expect(explainNode({ ...firstRequest(site), current }, 'a').join('\n')).toMatch(
    /about 4.3 Mbit\/s.*\nThe line of gateWest carries 10 Mbit\/s down and 2.5 up, for 2 nodes. It is the limit/,
  );
});

test('what a house with a weak link leaves of a line goes to the others', async () => {
  const site = sketch(['gate/0 near/0 0', 'gate/1 far/0 -81']);
  const current = await planned(site);
  const rates = () => estimateGoodput(site, readRunning(site, current));
  const [far, near] = ['far', 'near'].map((name) => indexOf(site, name));
  site.nodes[indexOf(site, 'gate')].speed = { down: 40, up: 40 };
  const line = lineGoodput({ down: 40, up: 40 }, 0);
  expect(rates()[far]).toBeLessThan(0.2 * line);
  expect(rates()[near]).toBeGreaterThan(0.8 * line);
  expect(rates()[near]! + rates()[far]!).toBeLessThanOrEqual(line);
  expect(explainNode({ ...firstRequest(site), current }, 'far').join()).toContain('The mesh is the limit');
});

test("the quick score follows the lines' loads move by move as it would afresh", () => {
  const site = row(10, 20);
  const choices = choicesOver(site, site.paths);
  const state = new State(new Space(site, choices));
  const uplinks = growUplinks({ site, choices } as any, (_, above) => above + 1);
  state.restore(solutionOf(state.space, { uplinks, channels: [] }));
  const [change, random, scorer] = [new Change(state), seededRandom(1), new QuickScorer(state, false)];
  const moves = new Moves(state, change, random);
  const loads = new Set<number>();
  scorer.reset();
  for (let step = 0; step < 2000; step++) {
    change.clear();
    if (!moves.propose(indexOf(site, HOUSES[step % 6])) || !change.complete()) continue;
    state.rivals.touched.clear();
    change.apply();
    expect(scorer.rescore()).toBeCloseTo(new QuickScorer(state, false).reset(), 6);
    loads.add(state.load[indexOf(site, 'gateWest')]);
    if (random() < 0.5) scorer.accept();
    else {
      change.undo();
      scorer.reject();
    }
  }
  expect(loads.size).toBeGreaterThan(2);
});
