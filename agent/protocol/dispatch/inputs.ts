// Who hears what the host says, and each message of a packet.
import type { Input, InterfaceInfo } from '../io.js';
import type { Machines } from '../machines.js';
import { FIRST_TIMERS } from '../timers.js';
import { isDoorPacket } from '../wire/door-packet.js';
import { become } from './own-id.js';

/** What a slow box needs to restart its agent. */
const RESTART_TAKES = 5000;

export function dispatchInput(machines: Machines, input: Input): void {
  const { radios, records } = machines;
  switch (input.type) {
    case 'interfaces':
      return setInterfaces(machines, input.interfaces, input.blocked);
    case 'access':
      return machines.access.set(input.radios);
    case 'address':
      return radios.setAddress(input.interface, input.address);
    case 'planned':
      return machines.planning.planned(input.ticket, input.result);
    case 'upstream':
      return machines.upstream.set(input);
    case 'answered':
      return records.setAnswered(input.answered);
    case 'update':
      return records.setUpdate(input.status);
    case 'blind':
      return machines.probation.setBlind(input.blind);
    case 'trouble':
      machines.troubles.setHost(input.messages);
      return records.reviewSoon();
    case 'stopping':
      for (const { neighbours } of radios.all) neighbours.askForPatience(RESTART_TAKES);
      if (machines.env.id !== 0) records.stop();
      return machines.flooding.flush();
  }
  const radio = radios.named(input.interface);
  if (input.type === 'radar') radio?.meetRadar(input.channels, null);
  else if (radio) machines.answers.take(radio, input);
}

export function dispatchPacket(machines: Machines, name: string, from: string, packet: Buffer): void {
  const { flooding } = machines;
  const radio = machines.radios.named(name);
  if (radio && isDoorPacket(packet) && machines.guard.door.receive(radio, from, packet)) return;
  // What is still queued from the cell that a radio has just left would bring its neighbours back to life.
  const admitted = radio && (radio.wired || radio.tuned) && machines.gate.admit(radio, from, packet);
  const neighbour = admitted && radio.neighbours.hear(admitted.header, admitted.introduction);
  if (!neighbour) return;
  for (const item of admitted.messages) {
    if (item.type === 'pieces') flooding.receive(radio, neighbour, item.body);
    else if (item.type === 'radar') radio.meetRadar(item.body.channels, item.body.to);
    else if (item.type === 'ack') flooding.acknowledge(neighbour, item.body.batches);
    else if (item.type === 'buckets' || item.type === 'have' || item.type === 'want') {
      const peer = flooding.peers.get(neighbour.node);
      if (peer) machines.sync.handle(peer, item);
    } else radio.neighbours.handle(neighbour, item);
  }
}

function setInterfaces(
  machines: Machines,
  interfaces: InterfaceInfo[],
  blocked: { name: string; why: string }[] = [],
): void {
  const { env, switching, radios } = machines;
  const { saved } = machines.memory;
  machines.troubles.setBlocked(blocked);
  const starting = env.id === 0;
  if (starting) {
    const usual = machines.identity.first(saved, interfaces);
    become(machines, machines.guard.trust.certifiedId ?? usual);
    for (const timer of FIRST_TIMERS) env.wake(timer);
  }
  const added = radios.update(interfaces);
  machines.ranging.update(radios.all);
  const resumed = saved?.id === env.id ? saved.assignment : null;
  if (starting || added.length > 0) switching.start(starting ? resumed : switching.assignment);
  for (const { slot } of added) env.emit({ type: 'arrived', slot });
  machines.records.reviewSoon();
}
