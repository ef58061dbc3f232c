import { expect, test } from 'vitest';
import { idsOf } from '../../../cli/update/compose.js';
import { madeSnapshot } from '../../fixtures/web/snapshots.js';

test('a node is found by its id, or by its name however the accents are typed', () => {
  const snapshot = madeSnapshot(2);
  const [gate, house] = snapshot.nodes;
  house.name = 'Peña';
  expect(idsOf(snapshot, '--test', [gate.id, 'Peña'.normalize('NFD')])).toEqual([gate.id, house.id]);
  expect(() => idsOf(snapshot, '--test', ['Pena'])).toThrow('--test: no node is called "Pena"');
});
