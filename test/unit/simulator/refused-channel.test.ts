// An ad-hoc cell does not say who is in it, so the mesh takes nodes that wait at the rendezvous for its own idle radios.
import { expect, test } from 'vitest';
import { watchRecovery } from '../../../bench/chaos/watch.js';
import { settled, siteOf, startingLate } from './sites.js';

const [RENDEZVOUS, NEXT_TO_WAIT_ON] = [36, 44];
const GROUPS = [[['shed']], [['shed', 'barn']]];

/** `hill` is on a busy link, off the rendezvous's channel, and the gateway has an idle radio. */
async function meshWith(group: string[], { late = false, seed = 1 }) {
  const foreign = [{ essid: 'farm', mode: 'ap', channel: RENDEZVOUS, busy: 0.5, heardBy: { 'hill/wlan0': -60 } }];
  const beyond = group.slice(1).map((name) => `shed/0 ${name}/0`);
  const site = siteOf(['gate/0 hill/0', 'hill/0 shed/0', ...beyond], { foreign });
  site.nodes[0].radios.push({ name: 'wlan1', band: '5' });
  // Those who are cut off may not plan, so they cannot leave the rendezvous for a cell of their own.
  const options = { seed, planners: 'gateways', set: ['wlan0', 'wlan1'].map((name) => `interface.${name}.mode=adhoc`) };
  const mesh = await settled(late ? startingLate(site, ...group) : site, options);
  const { channel } = mesh.node('hill').radios[0];
  expect(channel).not.toBe(RENDEZVOUS);
  mesh.host('shed').cards[0].faults.refuses.add(channel);
  return mesh;
}

test.each(GROUPS)("%j come late, shed's card refuses the mesh's channel, and one move finds them", async (group) => {
  const mesh = await meshWith(group, { late: true, seed: 5 });
  for (const name of group) mesh.setPower(name, true);
  expect((await watchRecovery(mesh, 600)).routedAfter).not.toBeNull();
  expect(mesh.lines.filter((line) => line.includes('another part is in range'))).toHaveLength(1);
});

test.each(GROUPS)("%j are found again when shed's card comes to refuse its planned channel", async (group) => {
  const mesh = await meshWith(group, {});
  mesh.setPower('shed', false);
  await mesh.wait(60);
  mesh.setPower('shed', true);
  expect((await watchRecovery(mesh, 600)).routedAfter).not.toBeNull();
});

test('a group moves on from a channel that the mesh cannot use either', async () => {
  const group = ['shed', 'barn'];
  const mesh = await meshWith(group, { late: true, seed: 5 });
  mesh.host('hill').cards[0].faults.refuses.add(NEXT_TO_WAIT_ON);
  for (const name of group) mesh.setPower(name, true);
  expect((await watchRecovery(mesh, 1500)).routedAfter).not.toBeNull();
  expect(mesh.lines.join('\n')).toMatch(`hill: wlan0 will keep off channel ${NEXT_TO_WAIT_ON}`);
});
