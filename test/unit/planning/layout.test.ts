import { expect, test } from 'vitest';
import { groundOf } from '../../../agent/planning/layout/ground.js';
import { runPipeline } from '../../../agent/planning/pipeline.js';
import { capacity, capacityOf, estimateGoodput, interferenceSettings, stable, treeOf } from '../../../modules/index.js';
import {
  cellsOf,
  exampleSite,
  generated,
  indexOf,
  linksOf,
  parentOf,
  plan,
  planned,
  firstRequest,
  sketch,
} from './helpers.js';

const radiosOf = (assignments) => assignments.flatMap(({ radios }) => radios);
const backupsOf = (site, assignments) => {
  const links = linksOf(site, assignments);
  const carries = ({ path }) => links.some((link) => link.path === path && link.isUplink);
  return links
    .filter((link) => link.node < link.other && !carries(link))
    .map(({ node, other }) => `${site.nodes[node].name} ${site.nodes[other].name}`);
};

test('three nodes with two radios each make three point-to-point cells on three channels', async () => {
  const radios = radiosOf(await planned(exampleSite('office-2-2-2')));
  expect(radios.map(({ channel }) => channel).sort()).toEqual([1, 1, 11, 11, 6, 6]);
  expect(radios.every(({ multipoint, address }) => !multipoint && address.endsWith('/31'))).toBe(true);
});

test('three nodes with one radio each share a cell, whose subnet has room to spare', async () => {
  const assignments = await planned(exampleSite('office-1-1-1'));
  expect(cellsOf(assignments).size).toBe(1);
  expect(radiosOf(assignments).every(({ address }) => address.endsWith('/29'))).toBe(true);
});

test('a spare radio with no spare partner joins a cell, where that protects somebody', async () => {
  expect(radiosOf(await planned(exampleSite('office-1-2-2')))).toHaveLength(5);
});

test('a lone node, even with no radio, gets its addresses', async () => {
  const site = { nodes: [{ id: 7, name: 'gate', gateway: true, radios: [] }], radios: [], paths: [] };
  expect(await planned(site)).toEqual([
    { routerId: expect.any(String), lan: expect.any(String), uplink: null, radios: [] },
  ]);
});

test('two fast hops beat one slow one', async () => {
  const site = sketch(['gate/0 far/0 -82', 'gate/1 mid/0 -60', 'mid/1 far/0 -60']);
  expect(parentOf(site, await planned(site), 'far')).toBe('mid');
});

test('a channel that a foreign network fills is avoided', async () => {
  const site = sketch(['gate/0 a/0']);
  site.radios[0].busy = [1, 11].map((channel) => ({ channel, share: 0.4 }));
  for (const set of [[], ['modules.links=strongest'], ['modules.channels=single']]) {
    expect(radiosOf(await planned(site, {}, set))[0].channel).toBe(6);
  }
});

test('loaded radios in one box keep off adjacent channels', async () => {
  const site = sketch(['gate/0 a/0', 'gate/1 b/0'], [36, 40, 44]);
  const { radios } = (await planned(site))[indexOf(site, 'gate')];
  expect(radios.map(({ channel }) => channel).sort()).toEqual([36, 44]);
});

test('the one spare radio goes to the backup that saves the most nodes', async () => {
  const tree = ['gate/0 hub/0', 'hub/1 x/0', 'hub/1 y/0', 'gate/1 leaf/0', 'gate/2 spare/0'];
  const site = sketch([...tree, 'spare/1 hub/2 -82', 'spare/1 leaf/1 -81']);
  // With no channel in common, the two cannot both have it.
  site.radios[site.paths.at(-2)!.b].channels = [1];
  site.radios[site.paths.at(-1)!.b].channels = [6];
  expect(backupsOf(site, await planned(site)).sort()).toEqual(['hub spare']);
});

test('the trees of two gateways are joined, even if that takes one channel for both', async () => {
  const site = sketch(['gate1/0 a/0', 'gate2/0 b/0', 'a/0 b/0 -80']);
  const assignments = await planned(site);
  expect(backupsOf(site, assignments)).toEqual(['a b']);
  expect(cellsOf(assignments).size).toBe(1);
});

test('a poor path serves a node that has nothing better, and nobody else', async () => {
  const site = sketch(['gate/0 a/0 -82', 'a/1 b/0 -82', 'gate/1 b/1 -83', 'b/1 c/0 -84', 'gate/1 c/0 -90']);
  const assignments = await planned(site);
  expect(['b', 'c'].map((name) => parentOf(site, assignments, name))).toEqual(['a', 'b']);
  expect(backupsOf(site, assignments)).toEqual([]);
});

test.each([
  [-87, 'a'],
  [-84, 'b'],
])('beside a working link at -88 dBm, an untried path at %d leaves a node with %s', async (signal, parent) => {
  const site = sketch(['gate/0 a/0', 'gate/1 b/0', 'a/1 far/0 -88', 'b/1 far/0 -95']);
  const [working, untried] = [-88, -95].map((dbm) => site.paths.find((path) => path.signal === dbm)!);
  Object.assign(working, { grade: 'poor', delivery: 0.3, rate: 0.1 });
  Object.assign(untried, { grade: 'noise', rate: 0 });
  const current = await planned(site);
  Object.assign(untried, { grade: 'poor', delivery: null, rate: 0.9, signal });
  expect(parentOf(site, await planned(site, { current }), 'far')).toBe(parent);
});

test('ports on one switch are one cell with no channel, and a wire costs less than air', async () => {
  const site = sketch(['gate/eth a/eth 0', 'a/eth b/eth 0', 'b/0 c/0', 'gate/0 a/0']);
  const assignments = await planned(site);
  const wired = radiosOf(assignments).filter(({ channel }) => channel === null);
  expect(wired.map(({ peers }) => peers.length)).toEqual([2, 2, 2]);
  const cost = (name) =>
    linksOf(site, assignments).find((link) => link.isUplink && link.node === indexOf(site, name)).own.cost;
  expect(cost('a')).toBeLessThan(cost('c'));
});

test('a ring of very slow links stays within the largest OSPF cost', async () => {
  const name = (at) => (at % 300 === 0 ? 'gate' : `n${at}`);
  const site = sketch(Array.from({ length: 300 }, (_, at) => `${name(at)}/1 ${name(at + 1)}/0`));
  const last = indexOf(site, 'n299');
  for (const path of site.paths) path.rate = 0.5;
  site.paths.at(-1)!.signal = -81;
  const assignments = await planned(site, {}, ['modules.links=strongest', 'modules.channels=single']);
  expect(parentOf(site, assignments, 'n299')).toBe('n298');
  expect(assignments[last].radios).toHaveLength(2);
});

test('a node whose channel list shuts it out is reported, and the others are planned', async () => {
  const site = sketch(['gate/0 a/0', 'gate/0 b/0']);
  site.radios[site.nodes[indexOf(site, 'a')].radios[0]].channels = [1];
  site.radios[site.nodes[indexOf(site, 'b')].radios[0]].channels = [6];
  const { assignments, problems } = await plan(firstRequest(site));
  expect(problems).toEqual([expect.stringMatching(/^[ab] cannot be linked/)]);
  expect(assignments.filter(({ uplink }) => uplink)).toHaveLength(1);
});

test('when joining two trees alters its answer, the links module is asked again and given that answer', async () => {
  const site = sketch(['gate1/0 a/0', 'gate2/0 b/0', 'a/0 b/0 -75']);
  const [links, calls]: any[] = [capacity(), []];
  const spy = async (request) => {
    const answer = await links.plan(request);
    calls.push({ first: request.first, answer });
    return answer;
  };
  const modules: any = { links: { ...links, plan: spy }, channels: interferenceSettings(), addresses: stable };
  await runPipeline(firstRequest(site), modules, { keepIfSound: false, builtInLinks: true });
  expect(calls.slice(0, 2).map(({ first }) => first)).toEqual([undefined, calls[0].answer]);
});

test('on a large site the default links module goes on from its first answer, in place of a new search', async () => {
  const site = generated({ nodes: 80 });
  const { choices } = groundOf(firstRequest(site));
  const blank = { uplinks: site.nodes.map(() => null), channels: site.radios.map(() => null) };
  const first = await capacity({ effort: '0.2' }).plan({ site, choices, current: blank, seed: 1 });
  const channels = site.radios.map((radio) => radio.channels[0]);
  const request = { site, choices, current: { uplinks: first.uplinks, channels }, seed: 1 };
  const worth = ({ uplinks, proposals, settings }: any) => {
    const tuned = [...channels];
    uplinks.forEach((uplink, node) => uplink && (tuned[uplink.from] = tuned[uplink.to] = proposals[node]));
    return capacityOf(estimateGoodput(site, { uplinks, channels: tuned, settings }));
  };
  const hasty = capacity({ effort: '0.01' });
  expect(worth(await hasty.plan({ ...request, first }))).toBeGreaterThan(1.1 * worth(await hasty.plan(request)));

  // A leaf that stood in for a gateway in the first round needs an uplink now.
  const leaf = treeOf(site, first.uplinks).load.indexOf(1);
  const partial = { ...first, uplinks: first.uplinks.with(leaf, null) };
  expect((await hasty.plan({ ...request, first: partial })).uplinks[leaf]).not.toBeNull();
});
