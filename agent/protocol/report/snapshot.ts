import { meshView } from '../../topology/views/mesh-view.js';
import type { Snapshot } from '../../topology/snapshot.js';
import type { Machines } from '../machines.js';
import { formatId, parseId } from '../names.js';
import { identityView, identityWarnings, nodeIdentity } from './identity-view.js';
import { localView, localWarnings } from './local-view.js';

/** All that this node knows, of the mesh and of itself. */
export function snapshotOf(machines: Machines): Snapshot {
  const { env, mesh, settings, radios, gate, flooding, outbox, scanner, guard } = machines;
  const { part, database, lostAt } = mesh;
  const { nodes, links, warnings } = meshView(database, part, { now: env.now, rendezvous: env.rendezvous, lostAt });
  const undone = settings.undone !== 0 && settings.undone === settings.newestSerial ? settings.undone : null;
  const document = settings.inForce?.document.toString('base64') ?? '';
  const undoneDocument = undone ? { undoneDocument: settings.newest?.document.toString('base64') } : {};
  const counters = {
    sent: outbox.sent,
    ...gate.counters,
    malformed: gate.counters.malformed + flooding.counters.malformed,
    overLimit: gate.counters.overLimit + flooding.counters.overLimit,
  };
  const { trust } = guard;
  const signs = { forged: gate.lastForged, undone, onAirAt: scanner.onAirAt, explained: trust.standing !== 'member' };
  const identity = identityView(mesh, guard);
  return {
    version: 1,
    domain: env.config.mesh.domain,
    self: formatId(env.id),
    planner: part.planner === 0 ? null : formatId(part.planner),
    nodes: nodes.map((node) => ({ ...node, identity: nodeIdentity(mesh, guard, parseId(node.id)) })),
    links,
    events: env.journal.map(({ at, ...event }) => ({ secondsAgo: Math.round((env.now - at) / 1000), ...event })),
    warnings: [...identityWarnings(mesh, guard, identity), ...localWarnings(env, mesh, radios.all, signs), ...warnings],
    settings: settings.inForce || undone ? { serial: settings.serial, undone, document, ...undoneDocument } : null,
    local: localView(env, mesh, radios.all, counters),
    identity,
  };
}
