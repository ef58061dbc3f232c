import { expect, test } from 'vitest';
import * as lab from '../lab/index.mjs';
import { fromCold, PROTOCOLS, TYPES } from './from-cold.js';

export const office = lab.example('office-2-2-2');

export function officeTest(driver) {
  test('the office forms three links on three channels', async (context) => {
    const mesh = await fromCold(office, { driver }, context);

    const threeLinks = async () => {
      const radios = await lab.radioStates(mesh);
      expect(
        Object.values(radios)
          .map((radio) => radio.channel)
          .sort((a, b) => a - b),
      ).toEqual([1, 1, 6, 6, 11, 11]);
      for (const [name, { type, stations }] of Object.entries(radios)) {
        expect({ type, peers: stations.map((peer) => radios[peer]?.stations) }).toEqual({
          type: TYPES[driver],
          peers: [[name]],
        });
      }
      return true;
    };
    await mesh.waitFor('three point-to-point cells', threeLinks, { seconds: 120, every: 4 });
    await mesh.waitUntilConnected();
    await lab.waitForRoutesFrom(mesh, PROTOCOLS.frr);
    const views = await Promise.all(mesh.all.map(async (node) => (await node.snapshot()).local));
    expect(views.map((view) => view.neighbours.map((neighbour) => neighbour.name).sort())).toEqual([
      ['b', 'c'],
      ['a', 'c'],
      ['a', 'b'],
    ]);
    // The look-alikes were really on the air.
    expect(views.flatMap((view) => view.foreign.map((network) => network.essid))).toContainEqual(
      expect.stringMatching(/^mesh-(printer|lab)$/),
    );
  });
}
