import { AddressSpace } from '../../../modules/addresses/address-space.js';
import { readCidr } from '../../../modules/addresses/hosts.js';
import { hashOf } from '../../../modules/hash.js';
import { parseCidr } from '../../../modules/ipv4.js';
import type { PlanRequest } from '../../topology/plan.js';
import type { Tuned } from '../layout/layout.js';
import type { Running } from '../layout/running.js';

/** Five characters of base 32 make a clash between parts that formed apart a one in 33 million chance for each pair. */
const NAME_LENGTH = 5;

/** A running name goes to the cell that spares the most radios a retune by keeping it. Other cells get a new one. */
export function nameCells(
  request: PlanRequest,
  running: Running,
  { cells, channels }: Tuned,
  addresses: (string | null)[],
): string[] {
  const { site, cellPrefix } = request;
  const absent = new AddressSpace(request.reserved.flatMap((cidr) => readCidr(cidr) ?? []));
  const reserved = new Set(request.reservedCells);
  // A reserved name is a cell's own only if its subnet is reserved too, which means that a member is out of reach.
  const isOwn = (cell: string, address: string): boolean =>
    cell.startsWith(cellPrefix) && !(reserved.has(cell) && absent.isFree(parseCidr(address)));
  const bids = cells.flatMap(({ radios }, cell) => {
    const weights = new Map<string, number>();
    for (const radio of radios) {
      const held = running.radios[radio];
      if (!held || !isOwn(held.cell, addresses[radio]!)) continue;
      const weight = held.channel === channels[radio] ? site.radios.length : 1;
      weights.set(held.cell, (weights.get(held.cell) ?? 0) + weight);
    }
    return [...weights].map(([name, weight]) => ({ cell, name, weight }));
  });
  const names: string[] = [];
  const taken = new Set<string>();
  for (const { cell, name } of bids.sort((x, y) => y.weight - x.weight)) {
    if (names[cell] !== undefined || taken.has(name)) continue;
    names[cell] = name;
    taken.add(name);
  }

  for (const name of request.reservedCells) taken.add(name);
  for (const assignment of running.nodes) for (const { cell } of assignment?.radios ?? []) taken.add(cell);
  return cells.map(({ radios }, cell) => {
    const identity = radios.slice(0, 2).flatMap((radio) => {
      const { node, slot } = site.radios[radio];
      return [site.nodes[node].id, slot];
    });
    for (let attempt = 0; names[cell] === undefined; attempt++) {
      const tag = (hashOf(...identity, attempt) % 32 ** NAME_LENGTH).toString(32).padStart(NAME_LENGTH, '0');
      if (!taken.has(cellPrefix + tag)) names[cell] = cellPrefix + tag;
    }
    taken.add(names[cell]);
    return names[cell];
  });
}
