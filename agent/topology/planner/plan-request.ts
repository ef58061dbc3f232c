import { addressesIn, honoured, outsideSubnets, plausibleIn } from '../claims.js';
import type { Database } from '../database.js';
import { assignmentOf, type Part } from '../part.js';
import type { Assignment, Overrides, PlanRequest } from '../plan.js';
import { KIND } from '../records.js';
import { siteOf } from './site-view.js';

interface Given extends Pick<PlanRequest, 'pool' | 'cellPrefix' | 'seed' | 'reservedCells' | 'thrift' | 'mayRecheck'> {
  settings: Overrides | undefined;
  rendezvous: string;
  now: number;
}

/** From a node's acknowledgement until it can no longer go back to the plan before. */
const MAY_UNDO_FOR = 150_000;

/** Gathers all that a plan is made from. It is in the records, so any node could do it. */
export function planRequestOf(
  database: Database,
  part: Part,
  { settings, rendezvous, now, ...given }: Given,
): PlanRequest {
  const site = siteOf(database, part);
  const overrides: Overrides = {
    channels: settings?.channels ?? [],
    pins: [...(settings?.pins ?? [])],
    widths: [],
    prefer: [...(settings?.prefer ?? [])],
    block: [...(settings?.block ?? [])],
  };
  for (const { id, name } of site.nodes) {
    const info = database.get(id, 'info');
    overrides.prefer.push(...(info?.prefer ?? []));
    overrides.block.push(...(info?.block ?? []));
    for (const { name: radioName, pin, wish } of info?.radios ?? []) {
      // The operator's signed word goes before a node's own config.
      const radio = `${name}/${radioName}`;
      if (pin && !overrides.pins.some((other) => other.radio === radio)) overrides.pins.push({ radio, channel: pin });
      if (wish) overrides.widths?.push({ radio, width: wish });
    }
  }

  const absent = [...database.origins()].filter((node) => !part.nodes.has(node)).sort((a, b) => a - b);
  const held = absent.flatMap((node) => assignmentOf(database, node) ?? []);
  const cells = held.flatMap(({ radios }) => radios);
  const isPlausible = plausibleIn(given.pool);
  const believed = (assignment: Assignment | null): Assignment | null =>
    assignment && addressesIn(assignment).every(isPlausible) ? { ...assignment, deed: undefined } : null;
  const pending = [...database.origins()].flatMap((node) => {
    const acknowledgedAt = database.entry(node, KIND.ack)?.madeAt ?? -Infinity;
    return part.nodes.has(node) && now - acknowledgedAt > MAY_UNDO_FOR ? [] : otherClaims(database, node);
  });
  const outside = outsideSubnets(database, part, given.pool);
  return {
    ...given,
    site,
    current: site.nodes.map(({ id }) => believed(assignmentOf(database, id))),
    places: site.radios.map(({ node, slot }) => {
      const at = database.tuningOf(site.nodes[node].id, slot);
      return at && at.cell !== rendezvous ? { cell: at.cell, channel: at.channel } : null;
    }),
    overrides,
    reserved: [...honoured([...held.flatMap(addressesIn), ...pending], given.pool), ...outside],
    ...(outside.length > 0 && { outside }),
    reservedCells: [...new Set([...given.reservedCells, ...cells.map(({ cell }) => cell)])],
  };
}

/** What a node may hold, or come to hold, that its `state` record does not show. */
function otherClaims(database: Database, node: number): string[] {
  const assignment = assignmentOf(database, node);
  const shown = assignment ? addressesIn(assignment) : [];
  return database.get(node, 'ack')?.claims.filter((cidr) => !shown.includes(cidr)) ?? [];
}
