import { CellSets } from './graph/cell-sets.js';
import { treeOf } from './graph/tree.js';
import { choicesOver } from './links/choices.js';
import { growUplinks } from './links/grow.js';
import { rateAt } from './radio-model.js';
import { seededRandom } from './random.js';
import type { Site } from './site.js';
import type { AddressesRequest, Cell, ChannelsRequest, LinksRequest } from './types.js';

export interface Sample {
  title: string;
  links: LinksRequest;
  channels: ChannelsRequest;
  addresses: AddressesRequest;
}

const LOW = [1, 6, 11];
const HIGH = [36, 40, 44, 48, 149];
const WIRE: number[] = [];

/** `kit` lists the channels of each of a node's radios. */
const RECIPES: { title: string; nodes: number; gateways: number; kit(node: number): number[][] }[] = [
  { title: 'a lone node', nodes: 1, gateways: 1, kit: () => [LOW] },
  { title: 'three nodes with one radio each', nodes: 3, gateways: 1, kit: () => [LOW] },
  { title: 'twelve nodes on 5 GHz', nodes: 12, gateways: 1, kit: () => [HIGH, HIGH] },
  { title: 'radios with one channel', nodes: 6, gateways: 1, kit: (node) => [node % 2 ? [6] : LOW, LOW] },
  {
    title: 'both bands, wires and three gateways',
    nodes: 16,
    gateways: 3,
    kit: (node) => (node < 5 ? [LOW, HIGH, WIRE] : [LOW, HIGH]),
  },
];

/** Requests of each kind, for made-up sites that cover the cases which modules tend to forget. */
export function samples(): Sample[] {
  return RECIPES.map((recipe, seed) => {
    const site = makeSite(recipe, seed);
    const choices = choicesOver(site, site.paths);
    const noNodes = site.nodes.map(() => null);
    const noRadios = site.radios.map(() => null);
    const links = { site, choices, current: { uplinks: noNodes, channels: noRadios }, seed };
    const uplinks = growUplinks(links, ({ rate }, above) => above + 1 / rate);
    const { load } = treeOf(site, uplinks);
    const sets = new CellSets(site);
    for (const uplink of uplinks) if (uplink) sets.join(uplink.from, uplink.to);
    const cells = sets.list().map((radios): Cell => {
      const carried = uplinks.reduce(
        (sum, uplink, node) => sum + (uplink && radios.includes(uplink.from) ? load[node] : 0),
        0,
      );
      return { radios, allowed: sets.allowedAt(radios[0]), load: carried, current: null, proposed: null };
    });
    cells.sort((x, y) => y.load - x.load);
    return {
      title: recipe.title,
      links,
      channels: { site, uplinks, cells: cells.filter(({ allowed }) => allowed.length > 0), seed },
      addresses: {
        site,
        cells: cells.map(({ radios }) => radios),
        pool: seed % 2 ? '10.0.0.0/8' : '172.20.0.0/16',
        reserved: ['10.0.0.0/24', '172.20.0.0/24'],
        current: { nodes: noNodes, radios: noRadios },
      },
    };
  });
}

function makeSite({ nodes, gateways, kit }: (typeof RECIPES)[number], seed: number): Site {
  const random = seededRandom(seed);
  const site: Site = { nodes: [], radios: [], paths: [] };
  for (let node = 0; node < nodes; node++) {
    const radios = kit(node).map((channels, slot) => {
      const wired = channels === WIRE;
      const busy = !wired && random() < 0.3 ? [{ channel: channels[0], share: 0.3 }] : [];
      return site.radios.push({ node, slot, name: `${wired ? 'eth' : 'wlan'}${slot}`, wired, channels, busy }) - 1;
    });
    site.nodes.push({
      id: 1 + Math.floor(random() * (2 ** 32 - 1)),
      name: `roof${node}`,
      gateway: node < gateways,
      radios,
    });
  }
  site.radios.forEach((near, a) =>
    site.radios.slice(0, a).forEach((far, b) => {
      if (near.node === far.node) return;
      if (near.wired && far.wired) site.paths.push({ a, b, signal: null, delivery: 1, rate: 100, grade: 'good' });
      if (!near.channels.some((channel) => far.channels.includes(channel))) return;
      // The first radios make a chain, so that the site is connected whatever chance adds.
      const inChain = near.node === far.node + 1 && near.slot + far.slot === 0;
      if (!inChain && random() > 0.25) return;
      const signal = Math.round(-58 - random() * (inChain ? 20 : 32));
      const rate = rateAt(signal);
      site.paths.push({ a, b, signal, delivery: null, rate, grade: rate > 0 ? 'good' : 'noise' });
    }),
  );
  return site;
}
