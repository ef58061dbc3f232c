// Whose each timer is.
import type { Machines } from '../machines.js';
import { HELLO_INTERVAL } from '../neighbour/neighbourhood.js';
import { TOPOLOGY_KNOWN_AFTER } from '../route/network.js';
import type { Timer } from '../timers.js';
import { configureNetwork, describeNode } from './conclusions.js';

export function dispatchTimer(machines: Machines, timer: Timer): void {
  const { env, mesh, radios, switching, guard, records, scanner, flooding } = machines;
  switch (timer) {
    case 'hello':
      env.wake('hello', env.now + HELLO_INTERVAL * (0.95 + 0.1 * env.random()));
      // The waits that follow a start end in this time.
      if (env.uptime < 2 * (TOPOLOGY_KNOWN_AFTER + HELLO_INTERVAL)) records.reviewSoon();
      return radios.all.forEach(({ neighbours }) => neighbours.beat(mesh.database.digest));
    case 'probe':
      return radios.all.forEach(({ neighbours }) => neighbours.hurry(mesh.database.digest));
    case 'radar':
      return radios.all.forEach((radio) => radio.warn());
    case 'radios':
      env.wake('radios');
      for (const radio of radios.all) {
        guard.door.knock(radio);
        if (radio.wired) continue;
        radio.maintain();
        if (!switching.awaitsCheck) machines.deafness.check(radio, mesh.adriftSince !== null);
        scanner.attend(radio, machines.ranging.isSounding(radio));
      }
      return radios.checkMacs();
    case 'upkeep':
      env.wake('upkeep');
      // Parts fall apart and join again during every switch, so that is logged only if it lasts.
      if (!switching.settling) mesh.announce();
      machines.gate.expire();
      return flooding.upkeep();
    case 'switch':
      return switching.countdownOver();
    case 'trial':
      return switching.check();
    case 'describe':
      return describeNode(machines);
    case 'routes':
      return configureNetwork(machines);
    case 'measurements':
      return records.publishMeasurements(switching.planned, scanner.onAirAt);
    case 'part':
      return mesh.refresh();
    case 'flush':
      return flooding.flush();
    case 'sync':
      return machines.sync.compare();
    case 'fetch':
      return machines.fetcher.chase();
    case 'originate':
      return machines.originator.maintain(machines.identity.patience(machines.outbox.session));
    case 'adoption':
      return machines.adoption.consider(radios.neighbourhoods);
    case 'paths':
      return machines.paths.follow();
    case 'search':
      return machines.search.run();
    case 'probation':
      return machines.probation.review();
    case 'settings':
      return machines.settings.maintain();
    case 'leader':
      return machines.planning.run(radios.allWired);
    case 'rekey':
      return guard.trust.keyring.review();
    case 'deeds':
      return guard.deeds.review().forEach((node) => flooding.reconsider(node));
    case 'unsigned':
      return flooding.drop(guard.inspector.unsigned());
    case 'access':
      return machines.access.run();
    case 'fleet':
      return env.perform({ type: 'fleet' });
  }
}
