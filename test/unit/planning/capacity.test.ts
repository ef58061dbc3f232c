import { expect, test } from 'vitest';
import { groundOf } from '../../../agent/planning/layout/ground.js';
import { shareOfOptimum } from '../../../bench/capacity/optimum.js';
import { fairRates } from '../../../modules/capacity.js';
import { growUplinks } from '../../../modules/links/grow.js';
import { USABLE_DBM } from '../../../modules/radio-model.js';
import { seededRandom } from '../../../modules/random.js';
import { Change } from '../../../modules/search/change.js';
import { Moves } from '../../../modules/search/moves.js';
import { ExactScorer, QuickScorer } from '../../../modules/search/scorers.js';
import { solutionOf } from '../../../modules/search/solution.js';
import { PLANNED, Space } from '../../../modules/search/space.js';
import { State } from '../../../modules/search/state.js';
import { scoreReport } from '../../../simulator/scoring/capacity.js';
import { generateSite } from '../../../simulator/scenario/generate.js';
import { siteOf } from '../../../simulator/scoring/known-site.js';
import { capacityOfPlan, example, firstRequest, generated, planned, reach, sketch } from './helpers.js';

/** Rates for the first paths of a sketch, each read as an uplink from its first end, on these channels. */
function ratesOn(lines, channels) {
  const site = sketch(lines, [36, 40, 44]);
  const [uplinks, tuned]: any[][] = [site.nodes.map(() => null), []];
  channels.forEach((channel, index) => {
    const { a, b } = site.paths[index];
    uplinks[site.radios[a].node] = { from: a, to: b };
    tuned[a] = channel;
  });
  return fairRates(site, uplinks, tuned).flatMap((rate) => (rate === null ? [] : Number(rate.toFixed(3))));
}

test.each([
  ['a relay on one channel sends everything twice', ['a/0 gate/0', 'b/0 a/1'], [36, 36], [21.667, 21.667]],
  ['radios in one box leak into the next channel', ['a/0 gate/0', 'b/0 a/1'], [36, 40], [21.667, 21.667]],
  ['but not into the one after', ['a/0 gate/0', 'b/0 a/1'], [36, 44], [32.5, 32.5]],
  ['what a slow node cannot use goes to others', ['a/0 gate/0', 'b/0 a/1 -82'], [36, 44], [58.5, 6.5]],
  ['links that do not hear each other share nothing', ['a/0 gate1/0', 'b/0 gate2/0'], [36, 36], [65, 65]],
  [
    'a path too weak for a link still interferes',
    ['a/0 gate1/0', 'b/0 gate2/0', 'a/0 b/0 -90'],
    [36, 36],
    [32.5, 32.5],
  ],
])('%s', (_, lines, channels, rates) => {
  expect(ratesOn(lines, channels)).toEqual(rates);
});

test('a report is scored with every foreign network that either end hears, and as 0 if a node is stranded', () => {
  const network = (radio) => ({ essid: 'x', mode: 'ap', channel: 3, busy: 0.25, heardBy: { [radio]: -60 } });
  const scenario = {
    ...example('five-farms'),
    foreign: [network('gate/wlan0'), network('ridge/wlan1'), network('ridge/wlan1')],
  };
  const radios = [{ name: 'wlan1', channel: 1 }];
  const nodes: any = [{ name: 'ridge', uplink: { radio: 'wlan1', to: 'gate/wlan0' }, radios }];
  const [clear, one, both] = [0, 1, 3].map(
    (count) =>
      scoreReport({ ...scenario, foreign: scenario.foreign.slice(0, count) }, { nodes, stranded: [] }).capacity,
  );
  expect(one).toBeLessThan(0.8 * clear);
  expect(both).toBeLessThan(0.8 * one);
  expect(scoreReport(scenario, { nodes, stranded: ['shed'] }).capacity).toBe(0);
});

test.each([{ wide: true }, { band: '2.4' }])('scores kept through thousands of moves equal fresh ones: %o', (more) => {
  const ground = groundOf(firstRequest(generated({ nodes: 30, gateways: 2, ...more })));
  const space = new Space(ground.site, ground.choices, { ...PLANNED, running: ground.running });
  const [state, fresh, random] = [new State(space), new State(space), seededRandom(1)];
  state.restore(solutionOf(space, { uplinks: growUplinks(ground, () => 0), channels: [] }));
  const [change, scorer] = [new Change(state), new QuickScorer(state, false)];
  const moves = new Moves(state, change, random);
  let score = scorer.reset();
  for (let step = 0; step < 5000; step++) {
    const link = Math.floor(random() * space.nodes);
    change.clear();
    if (state.arc[link] < 0 || !moves.propose(link) || !change.complete()) continue;
    state.rivals.touched.clear();
    change.apply();
    const next = scorer.rescore();
    if (random() < 0.5) {
      score = next;
      scorer.accept();
    } else {
      change.undo();
      scorer.reject();
    }
    const suits = (radio, arc, tuning) =>
      state.tuned[radio] === tuning && state.cuts[radio] <= space.budget.mostCut(arc, tuning, radio);
    const isSound = (arc, at) =>
      arc < 0 || [space.from[arc], space.to[arc]].every((r) => suits(r, arc, state.tuning[at]));
    expect(state.arc.every(isSound)).toBe(true);
  }
  fresh.restore(state.save());
  expect(score).toBeCloseTo(new QuickScorer(fresh, false).reset(), 6);
  expect(new ExactScorer(state).reset()).toBeCloseTo(new ExactScorer(fresh).reset(), 6);
});

test.each([1, 2, 3, 4])(
  'on tiny site %i the search comes within 3% of the optimum, and never past it',
  async (seed) => {
    const ratio = await shareOfOptimum(generated({ nodes: 4, band: '2.4', seed }), Infinity);
    expect(ratio).toBeGreaterThan(0.97);
    expect(ratio).toBeLessThan(1.000001);
  },
);

test('each step from one channel to the joint search gains capacity', async () => {
  const site = generated({ nodes: 30 });
  const capacities: number[] = [];
  for (const channels of ['single', 'round-robin', 'interference']) {
    const set = ['modules.links=strongest', `modules.channels=${channels}`];
    capacities.push(capacityOfPlan(site, await planned(site, {}, set)));
  }
  capacities.push(capacityOfPlan(site, await planned(site)));
  for (const step of [1, 2, 3]) expect(capacities[step]).toBeGreaterThan(capacities[step - 1]);
});

test('a site too large for the exact model is planned soundly', async () => {
  const site = generated({ nodes: 300 });
  const baseline = await planned(site, {}, ['modules.links=strongest', 'modules.channels=round-robin']);
  const searched = await planned(site, {}, ['modules.links.effort=0.05']);
  expect(capacityOfPlan(site, searched)).toBeGreaterThan(2 * capacityOfPlan(site, baseline));
});

test.each([1, 2, 3, 7, 40])('generated sites of %i nodes are repeatable, and connected by usable paths', (nodes) => {
  for (let seed = 1; seed <= 10; seed++) {
    const scenario = generateSite({ nodes, seed });
    expect(generateSite({ nodes, seed })).toEqual(scenario);
    const { paths, radios } = siteOf(scenario).site;
    const usable = paths
      .filter(({ signal }) => signal! >= USABLE_DBM)
      .map(({ a, b }) => [radios[a].node, radios[b].node]);
    expect(reach(nodes, usable, [0]).size).toBe(nodes);
  }
});
