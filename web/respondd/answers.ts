// The three documents that a Gluon node gives about itself, with the fields that Yanic reads.
import { availableParallelism, freemem, loadavg, totalmem } from 'node:os';
import type { NodeView } from '../../agent/topology/snapshot.js';
import { gluonFirmware, gluonId, gluonLocation, gluonMac } from '../exports/gluon.js';
import { clientsOf } from '../model/clients.js';
import { addressesOf, nextHopOf, type Mesh } from '../model/mesh.js';

/** batman-adv's link quality runs from 0 to this. */
const BEST_TQ = 255;

function nodeinfo(mesh: Mesh, node: NodeView): object {
  const interfaces: Record<string, string[]> = { wireless: [], other: [] };
  for (const { mac, mode, tunnel } of node.radios) {
    (interfaces[tunnel ? 'tunnel' : mode === 'wired' ? 'other' : 'wireless'] ??= []).push(mac);
  }
  return {
    node_id: gluonId(node.id),
    hostname: node.name,
    network: {
      mac: gluonMac(node.id),
      addresses: addressesOf(node),
      mesh: { bat0: { interfaces } },
    },
    system: { site_code: mesh.snapshot.domain, domain_code: mesh.snapshot.domain },
    location: gluonLocation(node),
    software: { firmware: gluonFirmware(node), autoupdater: { enabled: false } },
    hardware: { nproc: availableParallelism() },
    // This is how Yanic tells a gateway.
    vpn: node.gateway,
  };
}

function statistics(mesh: Mesh, node: NodeView): object {
  const total = (way: 'received' | 'sent'): number => mesh.snapshot.local.traffic.reduce((n, row) => n + row[way], 0);
  const [gateway, next] = [mesh.gatewayOf(node), nextHopOf(node)];
  const clients = clientsOf(mesh.snapshot.local);
  // What Node.js calls free is the kernel's MemAvailable, which already counts the caches.
  const [all, free] = [totalmem(), freemem()].map((bytes) => Math.round(bytes / 1024));
  return {
    node_id: gluonId(node.id),
    uptime: node.uptime ?? undefined,
    loadavg: loadavg()[0],
    memory: { total: all, free, available: free },
    clients: clients
      ? { total: clients.total, wifi: clients.wifi, wifi24: clients.wifi24, wifi5: clients.wifi5 }
      : undefined,
    gateway: gateway && gluonMac(gateway.id),
    gateway_nexthop: next ? gluonMac(next.node) : undefined,
    traffic: { rx: { bytes: total('received') }, tx: { bytes: total('sent') } },
  };
}

function neighbours(mesh: Mesh, node: NodeView): object {
  const heard = mesh.snapshot.local.neighbours.filter(({ state, mac }) => state === 'up' && mac !== null);
  const batadv: Record<string, object> = {};
  const wifi: Record<string, object> = {};
  for (const { name, mac, mode } of node.radios) {
    const here = heard.filter(({ radio }) => radio === name);
    const quality = here.map((peer) => [peer.mac, { tq: Math.round(BEST_TQ * peer.deliveryOut), lastseen: 0 }]);
    const signals = here.flatMap((peer) => (peer.signal ? [[peer.mac, { signal: Math.round(peer.signal) }]] : []));
    batadv[mac] = { neighbours: Object.fromEntries(quality) };
    if (mode !== 'wired') wifi[mac] = { neighbours: Object.fromEntries(signals) };
  }
  return { node_id: gluonId(node.id), batadv, wifi };
}

export const PROVIDERS = new Map(Object.entries({ nodeinfo, statistics, neighbours }));
