// Who hears what the machines tell each other.
import type { Content, Entry } from '../../topology/database.js';
import { KIND, type Records } from '../../topology/records.js';
import type { Event } from '../events.js';
import type { Machines } from '../machines.js';
import type { Radio } from '../radio/radio.js';
import { configureNetwork, storeState } from './conclusions.js';
import { yieldId } from './own-id.js';

export function dispatchEvent(machines: Machines, event: Event): void {
  const { env, radios, records, guard, mesh, probation, switching, search } = machines;
  switch (event.type) {
    case 'changed':
      return records.reviewSoon();
    case 'publish':
      return machines.originator.publish(event);
    case 'record':
      return recordArrived(machines, event.entry, event.old);
    case 'dropped':
      guard.deeds.doubt();
      return mesh.noticeDropped(event.entries);
    case 'charter':
      return charterArrived(machines, event.first);
    case 'secrets':
      guard.secretsChanged(radios.all, event.switched);
      // OSPF changes its key at the same moment on all nodes.
      if (event.switched) configureNetwork(machines);
      return records.reviewSoon();
    case 'part':
      env.wake('adoption');
      env.wake('leader');
      env.wake('access');
      env.wake('fleet');
      machines.network.notice(env.id);
      if (machines.upstream.mayStandBack(probation.avoided) || machines.retired.ids.length > 0) records.reviewSoon();
      return switching.consider();
    case 'twin':
      if (event.session === null || machines.identity.yieldsTo(event.session, machines.outbox.session))
        yieldId(machines);
      return;
    case 'links':
      machines.flooding.choosePeers(radios.neighbourhoods);
      env.wake('fleet');
      return records.reviewSoon();
    case 'forgotten':
      return machines.gate.forget(event.slot, event.peer);
    case 'left':
      return search.neighbourLeft(event);
    case 'visit-over':
      return search.visitOver(event);
    case 'assigned':
      radios.assign(event.assignment, event.occasion === 'switch');
      records.reviewSoon();
      if (event.occasion === 'start') return;
      records.switched();
      storeState(machines);
      return configureNetwork(machines);
    case 'evacuating':
      return switching.evacuate(event.slot, event.channel);
    case 'tried':
      return radios.all.forEach((radio) => radio.place({ type: 'tried', linked: radio.neighbours.linked }));
    case 'settings-failed':
      return machines.settings.undo(event.serial);
    case 'planner-failed':
      return probation.standAside();
  }
  const radio = radios.at(event.slot);
  if (radio) dispatchRadioEvent(machines, radio, event);
}

function dispatchRadioEvent(machines: Machines, radio: Radio, event: Event): void {
  const { env, guard } = machines;
  switch (event.type) {
    case 'arrived':
      radio.neighbours.arrive(machines.mesh.database.digest, radio.visit !== null);
      return guard.door.stir(radio, false);
    case 'unreadable':
      return guard.door.puzzled(radio);
    case 'asking':
      return machines.scanner.keepListening(radio, event.until);
    case 'link-failed':
      return machines.paths.fail(radio, event.peer);
    case 'unheard':
      return radio.strike(event.block);
    case 'late':
      return radio.wired ? env.perform({ type: 'measure', interface: radio.name }) : radio.drive({ type: 'measure' });
  }
}

function recordArrived(machines: Machines, entry: Entry, old: Content | undefined): void {
  const { env, probation, mesh, network, switching } = machines;
  const { origin, kind, content } = entry;
  if (origin === env.id) machines.originator.notice(entry);
  if (origin === env.id && kind === KIND.info) probation.notice(entry);
  if (kind === KIND.info) machines.paths.meet(origin);
  if (kind <= KIND.state || kind === KIND.update) env.wake('fleet', env.now + mesh.pace);
  if (kind === KIND.access) env.wake('access');
  if (kind === KIND.certificate) machines.guard.deeds.doubt();
  if (kind === KIND.links) network.fallback.notice(entry);
  if (kind <= KIND.links && switching.planned) network.notice(origin);
  if (kind <= KIND.links && machines.upstream.mayStandBack(probation.avoided)) machines.records.reviewSoon();
  if (kind === KIND.info || kind === KIND.links) mesh.notice(entry, old);
  else if (kind === KIND.allMeasurements) machines.fetcher.arrived(entry);
  else if (kind === KIND.plan || kind === KIND.commit) switching.consider();
  else if (kind === KIND.settings && content.value)
    machines.settings.offered(origin, (content.value as Records['settings']).document);
}

function charterArrived(machines: Machines, first: boolean): void {
  const { guard, flooding, radios } = machines;
  guard.charterChanged(radios.all);
  if (first) machines.originator.signAll();
  const expelled = machines.gate.review();
  for (const { neighbours } of radios.all) neighbours.expel(expelled);
  flooding.drop(guard.inspector.outlawed(first));
  for (const origin of [...machines.mesh.database.origins()]) flooding.reconsider(origin);
  machines.settings.followKey();
  machines.env.wake('fleet');
  machines.records.reviewSoon();
}
