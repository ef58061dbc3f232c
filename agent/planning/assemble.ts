import { hostOf } from '../../modules/ipv4.js';
import type { AddressesResult } from '../../modules/types.js';
import type { Assignment, Peer, PlanRequest, RadioAssignment } from '../topology/plan.js';
import { nameCells } from './cells/names.js';
import { chooseCosts } from './costs.js';
import type { Ground } from './layout/ground.js';
import type { Tuned } from './layout/layout.js';
import { chooseSpares } from './cells/spares.js';

/** Names the cells, sets the costs, and writes it all down node by node. */
export function assemble(request: PlanRequest, ground: Ground, tuned: Tuned, addresses: AddressesResult): Assignment[] {
  const { nodes, radios } = ground.site;
  const names = nameCells(request, ground.running, tuned, addresses.radios);
  const costs = chooseCosts(ground, tuned);
  const spares = chooseSpares(ground, tuned);
  const peerOf = ([radio, cost]: [number, number]): Peer => ({
    node: nodes[radios[radio].node].id,
    slot: radios[radio].slot,
    address: hostOf(addresses.radios[radio]!),
    cost,
  });
  const wasMultipoint = (radio: number): boolean =>
    ground.running.radios[radio]?.multipoint === true &&
    ground.running.radios[radio].address === addresses.radios[radio];
  const shares = nodes.map((): RadioAssignment[] => []);
  tuned.cells.forEach(({ radios: members }, cell) => {
    for (const radio of members) {
      shares[radios[radio].node].push({
        slot: radios[radio].slot,
        cell: names[cell],
        channel: tuned.channels[radio],
        address: addresses.radios[radio]!,
        cost: costs.interfaces[radio],
        // OSPF would drop the others' adjacency for a change of type, so a cell keeps its type as long as its subnet.
        multipoint: members.length > 2 || members.some(wasMultipoint),
        peers: [...costs.peers[radio]].map(peerOf).sort((x, y) => x.node - y.node || x.slot - y.slot),
        ...tuned.settings[radio],
        spares: spares[cell],
      });
    }
  });
  return tuned.uplinks.map((uplink, node) => ({
    routerId: addresses.nodes[node].routerId,
    lan: addresses.nodes[node].lan,
    uplink: uplink && {
      slot: radios[uplink.from].slot,
      node: nodes[radios[uplink.to].node].id,
      peerSlot: radios[uplink.to].slot,
    },
    radios: shares[node].sort((x, y) => x.slot - y.slot),
  }));
}

/** Whether two plans differ in their costs at most. */
export function sameButForCosts(plan: Assignment[], other: (Assignment | null)[]): boolean {
  const facts = ({ routerId, lan, uplink, radios }: Assignment): string =>
    JSON.stringify([
      [routerId, lan, uplink?.slot, uplink?.node, uplink?.peerSlot],
      radios.map(({ slot, cell, channel, address, multipoint }) => [slot, cell, channel, address, multipoint]),
      radios.map(({ width = 20, power = null, rts = false, spares = [] }) => [width, power, rts, spares.length > 0]),
      radios.map(({ peers }) => peers.map(({ node, slot, address }) => [node, slot, address])),
    ]);
  return plan.every((assignment, node) => other[node] && facts(assignment) === facts(other[node]));
}
