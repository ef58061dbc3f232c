import { readFileSync } from 'node:fs';
import { expect } from 'vitest';
import { defaultConfig } from '../../../agent/config/load.js';
import { createPlanner } from '../../../agent/planning/planner.js';
import { firstRequest } from '../../../bench/capacity/known-plan.js';
import { parseCidr, subnetsOverlap } from '../../../modules/ipv4.js';
import { rateAt } from '../../../modules/radio-model.js';
import { generateSite } from '../../../simulator/scenario/generate.js';
import { siteOf } from '../../../simulator/scoring/known-site.js';

export { capacityOfPlan, firstRequest } from '../../../bench/capacity/known-plan.js';

export const example = (name) => {
  const scenario = JSON.parse(readFileSync(new URL(`../../../etc/scenarios/${name}.json`, import.meta.url), 'utf8'));
  return { foreign: [], events: [], ...scenario };
};
export const exampleSite = (name) => siteOf(example(name)).site;
export const generated = (recipe) => siteOf(generateSite(recipe)).site;

/** A site from lines such as `a/0 b/1 -70`. Names that start with "gate" are gateways; a signal of 0 is a wire. */
export function sketch(lines, channels = [1, 6, 11], more = {}) {
  const ends = lines.map((line) => line.split(' '));
  const radios = [...new Set(ends.flatMap(([a, b]) => [a, b]))].sort();
  const wires = ends.filter(([, , signal]) => signal === '0');
  const band = (radio) => (wires.flat().includes(radio) ? 'wired' : channels[0] > 14 ? '5' : '2.4');
  const nodes = [...new Set(radios.map((radio) => radio.split('/')[0]))].map((name) => ({
    name,
    gateway: name.startsWith('gate'),
    radios: radios.filter((id) => id.startsWith(`${name}/`)).map((id) => ({ name: id.split('/')[1], band: band(id) })),
  }));
  const paths = ends.filter((end) => !wires.includes(end)).map(([a, b, rssi = -60]) => ({ a, b, rssi: Number(rssi) }));
  const scenario: any = { nodes, channels, paths, wires: wires.map(([a, b]) => ({ a, b })), foreign: [], ...more };
  return siteOf(scenario).site;
}

export async function plan(request, set: string[] = []): Promise<any> {
  return (await createPlanner(defaultConfig(set).modules, { thread: false })).plan(structuredClone(request));
}

/** Plans, and expects a sound plan and no complaint. */
export async function planned(site, more: any = {}, set: string[] = []) {
  const request = firstRequest(site);
  const { assignments, problems } = await plan(
    { ...request, ...more, overrides: { ...request.overrides, ...more.overrides } },
    set,
  );
  expect(problems).toEqual([]);
  expectSound(site, assignments);
  return assignments;
}

export const indexOf = (site, name) => site.nodes.findIndex((node) => node.name === name);
export const parentOf = (site, assignments, name) =>
  site.nodes.find(({ id }) => id === assignments[indexOf(site, name)].uplink?.node)?.name;
export const cellsOf = (assignments) => new Set(assignments.flatMap(({ radios }) => radios.map(({ cell }) => cell)));

/** The site without some nodes, and the plan that the rest still run. */
export function without(site, assignments, gone: number[]) {
  const nodes = [...site.nodes.keys()].filter((node) => !gone.includes(node));
  const radios = nodes.flatMap((node) => site.nodes[node].radios);
  const lost = gone.flatMap((node) => assignments[node] ?? []);
  return {
    site: {
      nodes: nodes.map((node) => ({
        ...site.nodes[node],
        radios: site.nodes[node].radios.map((r) => radios.indexOf(r)),
      })),
      radios: radios.map((radio) => ({ ...site.radios[radio], node: nodes.indexOf(site.radios[radio].node) })),
      paths: site.paths
        .map((path) => ({ ...path, a: radios.indexOf(path.a), b: radios.indexOf(path.b) }))
        .filter(({ a, b }) => a >= 0 && b >= 0),
    },
    current: nodes.map((node) => assignments[node]),
    reserved: lost.flatMap(({ routerId, lan, radios }) => [routerId, lan, ...radios.map(({ address }) => address)]),
    reservedCells: [...cellsOf(lost)],
  };
}

/** Moves every good signal by up to a dB, but not below the usable limit. */
export function wobble(site, random) {
  const paths = site.paths.map((path) => {
    if (path.grade !== 'good' || path.signal === null) return path;
    const signal = Math.max(-82, path.signal + 2 * random() - 1);
    return { ...path, signal, rate: rateAt(Math.round(signal)) };
  });
  return { ...site, paths };
}

export function reach(count, links, starts) {
  const next = Array.from({ length: count }, (): number[] => []);
  for (const [a, b] of links) {
    next[a].push(b);
    next[b].push(a);
  }
  const seen = new Set<number>(starts);
  for (const node of seen) for (const other of next[node]) seen.add(other);
  return seen;
}

/** Each planned link, once from each end. */
export function linksOf(site, assignments) {
  const nodeWith = new Map<number, number>(site.nodes.map(({ id }, node) => [id, node]));
  const radioOf = (node, slot) => site.nodes[node].radios.find((radio) => site.radios[radio].slot === slot);
  return assignments.flatMap(({ radios, uplink }, node) =>
    radios.flatMap((own) =>
      own.peers.map((peer) => {
        const other = nodeWith.get(peer.node)!;
        const ends = [radioOf(node, own.slot), radioOf(other, peer.slot)];
        const path = site.paths.find(({ a, b }) => ends.includes(a) && ends.includes(b));
        const isUplink = uplink?.slot === own.slot && uplink.node === peer.node && uplink.peerSlot === peer.slot;
        const far = assignments[other].radios.find(({ slot }) => slot === peer.slot);
        return { node, other, own, far, peer, path, isUplink, radio: site.radios[ends[0]] };
      }),
    ),
  );
}

/** Checks a plan from first principles, with none of the planner's own code. */
export function expectSound(site, assignments) {
  const links = linksOf(site, assignments);
  for (const { node, own, far, peer, path, radio } of links) {
    expect(path.grade).not.toBe('noise');
    expect([far.cell, far.channel, far.address.split('/')[0]]).toEqual([own.cell, own.channel, peer.address]);
    expect(far.peers.some((back) => back.node === site.nodes[node].id && back.slot === own.slot)).toBe(true);
    expect(radio.wired ? [null] : radio.channels).toContain(own.channel);
    expect([own.cost, peer.cost].every((cost) => Number.isInteger(cost) && cost >= 1 && cost <= 65535)).toBe(true);
  }
  const count = site.nodes.length;
  expect(
    reach(
      count,
      links.map(({ node, other }) => [node, other]),
      [0],
    ).size,
  ).toBe(count);

  for (const costOf of [({ own }) => own.cost, ({ peer }) => peer.cost]) {
    const distance = site.nodes.map(({ gateway }) => (gateway ? 0 : Infinity));
    for (let changed = true; changed;) {
      changed = false;
      for (const link of links) {
        const through = distance[link.other] + costOf(link);
        if (through < distance[link.node]) [distance[link.node], changed] = [through, true];
      }
    }
    site.nodes.forEach(({ gateway }, node) => {
      const best = links.filter((link) => link.node === node && distance[link.other] + costOf(link) === distance[node]);
      expect(best.some(({ isUplink }) => isUplink)).toBe(!gateway);
      const betweenGateways = best.every(({ own, other }) => own === best[0].own && site.nodes[other].gateway);
      expect(best.length <= 1 || betweenGateways).toBe(true);
    });
  }

  const shares = assignments.flatMap(({ radios }) => radios);
  expect(new Set(shares.map(({ address }) => address.split('/')[0])).size).toBe(shares.length);
  const subnets = assignments.flatMap(({ routerId, lan }) => [routerId, lan]).map(parseCidr);
  for (const name of cellsOf(assignments)) {
    const members = shares.filter(({ cell }) => cell === name);
    const kinds = members.map(
      ({ address, channel, multipoint }) => `${parseCidr(address).first} ${channel} ${multipoint}`,
    );
    expect(new Set(kinds).size).toBe(1);
    // A pair that is left of a larger cell keeps that cell's subnet and type.
    const wide = parseCidr(members[0].address).size > 2;
    expect([members.length > 1, members[0].multipoint]).toEqual([true, members.length > 2 || wide]);
    subnets.push(parseCidr(members[0].address));
  }
  subnets.sort((a, b) => a.first - b.first);
  expect(subnets.some((subnet, at) => at > 0 && subnetsOverlap(subnet, subnets[at - 1]))).toBe(false);
}
