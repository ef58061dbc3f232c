import { hostOf, networkOf } from '../modules/ipv4.js';
import type { RoutingInterface } from '../modules/routing/types.js';
import type { Card, Reach } from './card.js';
import type { Host } from './host.js';

/** An interface as routing has it configured. */
export interface Port extends RoutingInterface {
  subnet: string;
  host: string;
}

export type Ports = Map<Card, Port>;

const parsed = new WeakMap<RoutingInterface, Port>();

/** The cards that are on the air and have an address. */
export function portsOf(hosts: Host[]): Ports {
  const ports: Ports = new Map();
  for (const { cards, network } of hosts) {
    for (const given of network?.interfaces ?? []) {
      const card = cards.find(({ name }) => name === given.name);
      if (!card || card.cell === 0) continue;
      const port = parsed.get(given) ?? { ...given, subnet: networkOf(given.address), host: hostOf(given.address) };
      parsed.set(given, port);
      ports.set(card, port);
    }
  }
  return ports;
}

/** Both directions of each path whose ends are in one cell and are configured to route with each other. */
export function plannedLinks(ports: Ports): Reach[] {
  return [...ports].flatMap(([card, near]) =>
    card.inCell.filter(({ to }) => {
      const far = ports.get(to);
      return far !== undefined && accepts(near, far) && accepts(far, near);
    }),
  );
}

export function accepts(near: Port, far: Port): boolean {
  const agreed = near.subnet === far.subnet && near.multipoint === far.multipoint && near.host !== far.host;
  return agreed && near.peers.includes(far.host);
}
