import { assignmentOf, linkState, uplinkChain } from '../../topology/part.js';
import type { LocalView, NeighbourView, Warning } from '../../topology/snapshot.js';
import type { Env } from '../env.js';
import type { Mesh } from '../linkstate/membership.js';
import { formatId } from '../names.js';
import type { Radio } from '../radio/radio.js';
import { lawfulObstacles } from './radio-troubles.js';

/** A searching node visits its neighbours only now and then, so what it learnt there has to last. */
const REMEMBER_FOR = 900_000;

const SAE_LINKS_WITHIN = 30_000;

function neighboursOf(radio: Radio, now: number): NeighbourView[] {
  return [...radio.neighbours.all]
    .filter(({ heard }) => heard)
    .map((neighbour) => ({
      radio: radio.name,
      node: formatId(neighbour.node),
      name: neighbour.about.name,
      mac: neighbour.about.mac,
      state: !neighbour.up ? 'one-way' : neighbour.grade === 'damped' ? 'damped' : 'up',
      signal: neighbour.signal && Math.round(neighbour.signal.level(now) - neighbour.signal.handicap.cut),
      deliveryIn: Math.round(neighbour.delivery.inwards * 100) / 100,
      deliveryOut: Math.round(neighbour.delivery.outwards * 200) / 200,
    }));
}

function stateOf({ database, part }: Mesh, id: number): LocalView['state'] {
  if (part.nodes.size === 1) return assignmentOf(database, id) && part.hasGateway ? 'connected' : 'searching';
  const chain = uplinkChain(database, id);
  const whole = chain.every((node) => {
    const uplink = assignmentOf(database, node)?.uplink;
    return uplink === null || (uplink !== undefined && linkState(database, node, uplink) !== 'down');
  });
  const arrives = !part.hasGateway || database.get(chain[chain.length - 1], 'info')?.gateway;
  return whole && arrives ? 'connected' : 'joining';
}

export function localView(env: Env, mesh: Mesh, radios: readonly Radio[], counters: LocalView['counters']): LocalView {
  return {
    state: stateOf(mesh, env.id),
    neighbours: radios.flatMap((radio) => neighboursOf(radio, env.now)),
    foreign: radios.flatMap(({ name, sightings }) =>
      [...sightings.all]
        .filter(({ essid }) => !essid.startsWith(env.cellPrefix))
        .map(({ essid, bssid, channel, signal }) => ({ radio: name, essid, bssid, channel, signal })),
    ),
    counters,
    traffic: [],
    routing: null,
  };
}

interface Signs {
  forged: { at: number; radio: string } | null;
  undone: number | null;
  onAirAt: number;
  /** The node knows why it is shut out. */
  explained: boolean;
}

/** Warnings about those who are heard but are not part of the mesh, which no other node can know of. */
export function localWarnings(
  env: Env,
  { part, hasPoorRoute }: Mesh,
  radios: readonly Radio[],
  { forged, undone, onAirAt, explained }: Signs,
): Warning[] {
  const { now } = env;
  const warnings: Warning[] = [];
  const warn = (code: Warning['code'], message: string): void =>
    void warnings.push({ code, node: formatId(env.id), message });

  const alone = part.nodes.size === 1;
  if (forged && !explained && now - forged.at < (alone ? REMEMBER_FOR : 60_000)) {
    const cure = alone
      ? "The likely cause is a wrong key on this node: compare [mesh] key with a working node's"
      : 'A node nearby has another key or was revoked, or someone is forging packets';
    warn('wrong-key', `${forged.radio} hears Rooftop packets that do not match this node's key. ${cure}`);
  }
  const neighbours = radios.flatMap((radio) => [...radio.neighbours.all]);
  // With SAE, a wrong key lets no packet through at all.
  const shutOut = alone && !explained && neighbours.length === 0 && now - onAirAt > SAE_LINKS_WITHIN;
  const inSight = radios.find(({ sightings }) => [...sightings.all].some(({ ours }) => ours));
  if (env.config.mesh.encryption === 'sae' && shutOut && inSight && warnings.length === 0) {
    const cure =
      "The likely cause is a wrong key on this node: compare [mesh] key, link_key and encryption with a working node's";
    warn('wrong-key', `${inSight.name} sees this network's cells, but no encrypted link comes up. ${cure}`);
  }
  const recent = neighbours.flatMap(({ lastHeard, about }) => (now - lastHeard < REMEMBER_FOR ? about : []));
  const others = recent.filter(({ routing }) => routing !== env.routing.family);
  for (const [name, routing] of new Map(others.map((other) => [other.name, other.routing]))) {
    const clash = `${name} routes with ${routing} and this node with ${env.routing.family}, so they do not link`;
    warn('routing-mismatch', `${clash}. Give both the same [modules] routing`);
  }
  if (!part.hasGateway || hasPoorRoute)
    for (const message of lawfulObstacles(env, radios)) warn('node-trouble', message);
  if (undone !== null) warn('settings-undone', `network-wide settings ${undone} cut nodes off, and were undone`);
  return warnings;
}
