import { hostOf, networkOf } from '../../modules/ipv4.js';
import type { RoutingInterface } from '../../modules/routing/types.js';
import type { Card, Reach } from '../air/card.js';
import type { Host } from '../host.js';

/** An interface as routing has it configured. */
export interface Port extends Required<Omit<RoutingInterface, 'name' | 'cell' | 'wired'>> {
  subnet: string;
  host: string;
  secret: string;
}

export type Ports = Map<Card, Port>;

const parsed = new WeakMap<RoutingInterface, Port>();

function parse(given: RoutingInterface, secret: string): Port {
  const { address, cost, multipoint, peers, watched = false, lost = [] } = given;
  const port = {
    address,
    cost,
    multipoint,
    peers,
    watched,
    lost,
    secret,
    subnet: networkOf(address),
    host: hostOf(address),
  };
  parsed.set(given, port);
  return port;
}

/** The cards that are on the air and have an address. */
export function portsOf(hosts: Host[]): Ports {
  const ports: Ports = new Map();
  for (const { cards, network, ospfSecret } of hosts) {
    for (const given of network?.interfaces ?? []) {
      const card = cards.find(({ name }) => name === given.name);
      if (!card || card.cell === 0) continue;
      ports.set(card, parsed.get(given) ?? parse(given, ospfSecret));
    }
  }
  return ports;
}

/** Both directions of each path whose ends are in one cell and are configured to route with each other. */
export function plannedLinks(ports: Ports): Reach[] {
  const links: Reach[] = [];
  for (const [card, near] of ports) {
    for (const reach of card.inCell) {
      const far = ports.get(reach.to);
      if (far && accepts(near, far) && accepts(far, near)) links.push(reach);
    }
  }
  return links;
}

export function accepts(near: Port, far: Port): boolean {
  const agreed = near.subnet === far.subnet && near.multipoint === far.multipoint && near.host !== far.host;
  return agreed && near.peers.includes(far.host);
}
