import { expect, test } from 'vitest';
import { siteOf, start } from './sites.js';

/** Stands in for an agent: it asks for one thing, and keeps the answers. */
function ask(host, effect) {
  const [effects, answers] = [[effect], [] as unknown[]];
  host.agent = {
    takeEffects: () => effects.splice(0),
    nextTimeout: () => Infinity,
    handle: (_now, input) => answers.push(input),
    handlePacket() {},
  };
  host.drain();
  return answers;
}

test('a plan comes back with its ticket, and never from a planner that hangs', async () => {
  const mesh = await start(siteOf(['gate/0 a/0']));
  await mesh.wait(60);
  const plan = { type: 'plan', request: mesh.planRequest(), ticket: 7 };
  mesh.host('a').faults.plannerHangs = true;
  const [sound, hung] = ['gate', 'a'].map((name) => ask(mesh.host(name), plan));
  await mesh.wait(600);
  expect(sound).toMatchObject([{ type: 'planned', ticket: 7 }]);
  expect(hung).toEqual([]);
});

test('measuring a cable gives the bytes that it has received', async () => {
  const nodes = ['gate', 'a'].map((name) => ({ name, radios: [{ name: 'eth0', band: 'wired' as const }] }));
  const wires = [{ a: 'gate/eth0', b: 'a/eth0' }];
  const mesh = await start(siteOf([], { nodes, wires }));
  for (const host of mesh.hosts) {
    host.startAgent = () => {};
    mesh.air.place(host.cards[0], 'wire');
  }
  ask(mesh.host('gate'), { type: 'send', interface: 'eth0', to: null, bytes: Buffer.alloc(38) });
  const answers = ask(mesh.host('a'), { type: 'measure', interface: 'eth0' });
  await mesh.wait(1);
  expect(answers).toEqual([{ type: 'measured', interface: 'eth0', stations: [], tuning: null, receivedBytes: 100 }]);
});
