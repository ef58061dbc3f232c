import type { LocalView, Snapshot } from '../../agent/topology/snapshot.js';
import { clientsOf } from '../model/clients.js';
import { addressesOf, Mesh, nextHopOf } from '../model/mesh.js';
import { gluonFirmware, gluonId, gluonLocation, gluonMac } from './gluon.js';

/** What the mesh does not carry. Times are seconds since 1970. */
export interface Known extends Pick<LocalView, 'lan' | 'wifi' | 'system'> {
  firstSeen?: number;
  lastSeen?: number;
}

/**
 * The `meshviewer.json` that Meshviewer loads. `now` is the wall clock, in milliseconds. What is not `known` of a node
 * is left out, and a node by itself knows only its own.
 */
export function toMeshviewer(
  snapshot: Snapshot,
  now: number,
  known = new Map<string, Known>([[snapshot.self, snapshot.local]]),
): object {
  const mesh = new Mesh(snapshot);
  const ago = (seconds: number): string => `${new Date(now - seconds * 1000).toISOString().slice(0, 19)}+0000`;
  const dated = (time?: number): string | undefined => (time === undefined ? undefined : ago(now / 1000 - time));
  const nodes = mesh.nodes.map((node) => {
    const [gateway, next] = [mesh.gatewayOf(node), nextHopOf(node)];
    const { system, firstSeen, lastSeen, ...devices } = known.get(node.id) ?? {};
    const clients = clientsOf(devices);
    return {
      node_id: gluonId(node.id),
      mac: gluonMac(node.id),
      hostname: node.name,
      domain: snapshot.domain,
      addresses: addressesOf(node),
      location: gluonLocation(node),
      is_online: node.online,
      is_gateway: node.gateway,
      gateway: gateway && gluonId(gateway.id),
      gateway_nexthop: next ? gluonId(next.node) : undefined,
      firstseen: dated(firstSeen),
      lastseen: node.online ? ago(0) : node.lostFor == null ? dated(lastSeen) : ago(node.lostFor),
      uptime: node.uptime === null ? undefined : ago(node.uptime),
      firmware: gluonFirmware(node),
      autoupdater: { enabled: false },
      clients: clients?.total,
      clients_wifi24: clients?.wifi24,
      clients_wifi5: clients?.wifi5,
      clients_other: clients?.other,
      loadavg: system?.load,
      memory_usage: system?.memory,
      nproc: system?.cores,
    };
  });
  const links = mesh.links
    .filter((link) => link.state !== 'down')
    .map((link) => ({
      type: link.tunnel ? 'vpn' : link.channel === null ? 'other' : 'wifi',
      source: gluonId(link.a.node),
      target: gluonId(link.b.node),
      source_addr: mesh.radio(link.a)?.mac ?? gluonMac(link.a.node),
      target_addr: mesh.radio(link.b)?.mac ?? gluonMac(link.b.node),
      source_tq: link.delivery ?? 0,
      target_tq: link.delivery ?? 0,
    }));
  return { timestamp: ago(0), nodes, links };
}
