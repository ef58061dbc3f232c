// A mesh is upgraded one roof at a time, so released daemons must work beside the present ones.
import { afterAll, beforeAll, expect, test } from 'vitest';
import * as lab from './lab/index.mjs';

const RELEASE = 'b4e639b';

/** A multipoint cell of mixed members, and two houses that each have a cable to a relay of either kind. */
const LINKS = [
  ['gate', 'old-relay', 'new-relay'],
  ['old-house', 'old-relay'],
  ['old-house', 'new-relay'],
  ['new-house', 'old-relay'],
  ['new-house', 'new-relay'],
];
const HOUSES = ['old-house', 'new-house'];

let host, released;
beforeAll(async () => {
  [host, released] = await Promise.all([lab.startHost(), lab.releasedProgram(RELEASE)]);
});
afterAll(() => host?.close());

const plannerOf = (snapshot) => snapshot.nodes.find((node) => node.id === snapshot.planner)?.name;

/** The nodes whose OSPF interfaces wait longer than a released node does, each with those interfaces. */
async function patientInterfaces(mesh) {
  const found: string[] = [];
  for (const node of mesh.all) {
    const { interfaces } = await node.json(['vtysh', '-c', 'show ip ospf interface json']);
    const names = Object.keys(interfaces).filter((name) => name !== 'lo' && interfaces[name].timerDeadSecs !== 4);
    found.push(...names.map((name) => `${node.name}/${name}`));
  }
  return found.sort();
}

test.concurrent.for([
  ['released', 'frr'],
  ['released', 'native'],
  ['present', 'frr'],
  ['present', 'native'],
])('a mixed mesh forms and heals, planned by a %s node, with %s', async ([planner, routing], context) => {
  // Beside a released node, the gateway plans whatever it can do.
  const mesh = await lab.wiredMesh(host, { links: LINKS, gateways: ['gate'], routing });
  mesh.endWith(context);
  const { gate } = mesh.nodes;
  for (const node of mesh.all) {
    if (node === gate ? planner === 'released' : node.name.startsWith('old')) node.program = released;
  }
  await mesh.start();
  await mesh.waitUntilConnected();
  await lab.waitUntilSettled(mesh, gate, { quiet: 8 });
  await mesh.waitUntilConnected();
  for (const node of mesh.all) expect(plannerOf(await node.snapshot()), node.name).toBe('gate');
  expect((await gate.addresses()).find(({ dev }) => dev === 'eth0').prefix).toBeLessThan(31);
  if (routing === 'frr')
    expect(['new-house/eth1', 'new-relay/eth2']).toEqual(expect.arrayContaining(await patientInterfaces(mesh)));

  const addresses = () => Promise.all(mesh.all.map((node) => node.address()));
  const before = await addresses();
  const hops = await mesh.nextHops();
  const pings = await Promise.all(HOUSES.map((name) => lab.startPinging(mesh.nodes[name], lab.OUTSIDE)));
  await mesh.waitFor('answers to pings', () => pings.every((each) => each.answers() > 20));
  for (const name of HOUSES) await mesh.cut(name, hops[name].to.split('/')[0]);
  // The plan that follows must not break the new ways either.
  await lab.sleep(10);
  await lab.waitUntilSettled(mesh, gate, { quiet: 10 });
  await mesh.waitUntilConnected();

  const after = await mesh.nextHops();
  for (const [index, name] of HOUSES.entries()) {
    const { silence } = await pings[index].stop();
    console.log(`${planner} planner, ${routing}: ${name} was silent for ${silence.toFixed(1)} s`);
    expect(after[name].radio).not.toBe(hops[name].radio);
    expect(silence).toBeLessThan(6);
  }
  expect(await addresses()).toEqual(before);
});
