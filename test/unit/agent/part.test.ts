import fc from 'fast-check';
import { expect, test } from 'vitest';
import { Database, entryOf } from '../../../agent/topology/database.js';
import { firstHops } from '../../../agent/topology/routes/first-hops.js';
import { findPart, growPart, mayShrink } from '../../../agent/topology/part.js';
import { KIND } from '../../../agent/topology/records.js';

function put(database, origin, kind, value) {
  const old = database.entry(origin, kind);
  const content = { kind, bytes: Buffer.alloc(1), hash: 1, value };
  database.put(entryOf(origin, (old?.sequence ?? 0) + 1, 0, content));
  return mayShrink(old?.content, content);
}

const linksTo = (...nodes) => ({ links: nodes.map((node) => ({ node: Math.abs(node), poor: node < 0 })) });

test('a part that is grown from the changes equals one that is found afresh', () => {
  const id = fc.integer({ min: 1, max: 6 });
  const info = fc.tuple(id, fc.constant(KIND.info), fc.record({ planner: fc.boolean(), gateway: fc.boolean() }));
  const links = fc.tuple(
    id,
    fc.constant(KIND.links),
    fc.subarray([1, 2, 3, 4, 5, 6]).map((ids) => linksTo(...ids)),
  );
  let grown = 0;
  const property = fc.property(
    fc.array(fc.array(fc.oneof(info, links), { maxLength: 3 }), { minLength: 30 }),
    (rounds) => {
      const database = new Database(4);
      let part = findPart(database, 1);
      for (const records of rounds) {
        const shrinking = records.filter(
          ([origin, kind, value]) => put(database, origin, kind, value) && part.nodes.has(origin),
        );
        const fresh = findPart(database, 1);
        if (shrinking.length === 0) {
          expect(
            growPart(
              database,
              part,
              records.map(([origin]) => origin),
            ),
          ).toEqual(fresh);
          grown += fresh.nodes.size - part.nodes.size;
        }
        part = fresh;
      }
    },
  );
  fc.assert(property, { seed: 1, numRuns: 200 });
  expect(grown).toBeGreaterThan(100);
});

test('the way to a node avoids a poor link, unless there is no other', () => {
  const database = new Database(4);
  const links = { 1: [2, -3, 5], 2: [1, 3], 3: [-1, 2, -4], 4: [-3], 5: [] };
  for (const [node, far] of Object.entries(links)) put(database, Number(node), KIND.links, linksTo(...far));
  expect(Object.fromEntries(firstHops(database, 1))).toEqual({ 1: 1, 2: 2, 3: 2, 4: 2 });
});

test.each([
  ['the most capable node, before a gateway', [1, 7, 3], 2],
  ['a gateway among equals', [7, 7, 7], 1],
  ['the one that a node without capabilities would choose', [0, 7, 7], 1],
])('the planner is %s', (_who, capabilities, planner) => {
  const database = new Database(4);
  for (const node of [1, 2, 3]) {
    put(database, node, KIND.info, { planner: true, gateway: node === 1, capabilities: capabilities[node - 1] });
    put(database, node, KIND.links, linksTo(1, 2, 3));
  }
  expect(findPart(database, 3).planner).toBe(planner);
});
