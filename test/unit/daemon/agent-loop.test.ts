import { createSocket } from 'node:dgram';
import { once } from 'node:events';
import { expect, onTestFinished, test, vi } from 'vitest';
import { AgentLoop } from '../../../agent/daemon/agent-loop.js';
import { secureRandom } from '../../../agent/daemon/host/random.js';

function setUp() {
  const calls: string[] = [];
  const performed: any[] = [];
  const agent = {
    due: Infinity,
    effects: [] as any[],
    handle: () => void agent.effects.push({ type: 'save', state: 'x' }),
    handlePacket: vi.fn(() => void calls.push('packet')),
    handleTimeout: () => void (calls.push('timeout'), (agent.due = Infinity)),
    nextTimeout: () => agent.due,
    takeEffects: () => agent.effects.splice(0),
  };
  const loop = new AgentLoop(agent, (effect) => performed.push(effect));
  onTestFinished(() => loop.stop());
  return { agent, loop, calls, performed };
}

test('effects wait for the start, and those that are pending at the stop are carried out', async () => {
  const { loop, performed } = setUp();
  loop.input({ type: 'upstream', up: true });
  await new Promise(setImmediate);
  expect(performed).toHaveLength(0);
  loop.start();
  loop.input({ type: 'upstream', up: false });
  loop.stop();
  loop.input({ type: 'upstream', up: true });
  await new Promise(setImmediate);
  expect(performed).toHaveLength(2);
});

test('after a stall, every waiting packet is read before a timeout fires', async () => {
  const { agent, loop, calls } = setUp();
  const socket = createSocket('udp4').on('message', (bytes) => loop.packet('eth0', 'fe80::1', bytes));
  const sender = createSocket('udp4');
  onTestFinished(() => void [socket.close(), sender.close()]);
  await once(socket.bind(0, '127.0.0.1'), 'listening');
  sender.connect(socket.address().port, '127.0.0.1');
  await once(sender, 'connect');

  agent.due = performance.now() + 5;
  loop.start();
  for (let i = 0; i < 100; i++) sender.send('hello');
  Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 20);
  await vi.waitFor(() => expect(calls).toContain('timeout'));
  expect(calls.indexOf('timeout')).toBe(100);
});

test('a packet that makes the agent throw is logged, and the next is handled', () => {
  const { agent, loop, calls, performed } = setUp();
  agent.handlePacket.mockImplementationOnce(() => {
    throw new Error('bad');
  });
  for (let i = 0; i < 2; i++) loop.packet('eth0', 'fe80::1', Buffer.alloc(1));
  expect(performed).toMatchObject([{ type: 'log', level: 'error' }]);
  expect(calls).toEqual(['packet']);
});

test('random numbers are below 1, spread out, and do not repeat when the pool is refilled', () => {
  const numbers = Array.from({ length: 10_000 }, secureRandom());
  expect(new Set(numbers).size).toBe(numbers.length);
  expect(new Set(numbers.map((each) => Math.floor(each * 10)))).toEqual(new Set([0, 1, 2, 3, 4, 5, 6, 7, 8, 9]));
});
