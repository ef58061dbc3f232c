// node forger.mjs INTERFACE GROUP PORT RATE SECONDS
// Runs in a box on a lab's wire, without the key. It overhears the agents, sends them altered, cut, replayed and
// random packets at RATE a second, and prints how many it sent.
import { randomBytes, randomInt } from 'node:crypto';
import { createSocket } from 'node:dgram';
import { once } from 'node:events';
import { existsSync, writeFileSync } from 'node:fs';
import { constants, setPriority } from 'node:os';
import { setTimeout } from 'node:timers/promises';

const [iface, group, ...numbers] = process.argv.slice(2);
const [port, rate, seconds] = numbers.map(Number);
const SAMPLES = 4;

// It stands for another machine, so other labs must not slow it down. Linux may weigh each session before its processes.
setPriority(constants.priority.PRIORITY_HIGH);
if (existsSync('/proc/self/autogroup')) writeFileSync('/proc/self/autogroup', `${constants.priority.PRIORITY_HIGH}`);

const socket = createSocket('udp6').bind(port);
await once(socket, 'listening');
socket.addMembership(group, `::%${iface}`);
socket.setMulticastLoopback(false);
const overheard = [];
while (overheard.length < SAMPLES) overheard.push((await once(socket, 'message'))[0]);

const FORGERIES = [
  (packet) => {
    const altered = Buffer.from(packet);
    altered[randomInt(packet.length)] ^= 1 << randomInt(8);
    return altered;
  },
  (packet) => packet.subarray(0, randomInt(1, packet.length)),
  (packet) => Buffer.concat([packet, randomBytes(1400 - packet.length)]),
  (packet) => packet,
  () => randomBytes(randomInt(1, 1232)),
];
const packets = Array.from({ length: 5000 }, (_, i) => FORGERIES[i % FORGERIES.length](overheard[randomInt(SAMPLES)]));

let queued = 0;
let sent = 0;
const began = performance.now();
while (queued < rate * seconds) {
  const due = Math.min(seconds, (performance.now() - began) / 1000) * rate;
  for (; queued < due; queued++) {
    socket.send(packets[queued % packets.length], port, `${group}%${iface}`, (error) => (sent += error ? 0 : 1));
  }
  await setTimeout(2);
}
console.log(JSON.stringify({ sent, seconds: (performance.now() - began) / 1000 }));
socket.close();
