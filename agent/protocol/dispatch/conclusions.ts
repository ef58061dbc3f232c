// What follows from the state of all machines: for the mesh, for the host's network, and for the disk.
import type { Machines } from '../machines.js';

export function describeNode(machines: Machines): void {
  const { settings, radios, upstream, switching, guard } = machines;
  if (upstream.awaited) return;
  const role = upstream.role(machines.probation.avoided);
  machines.records.publish({
    assignment: switching.assignment,
    strangers: machines.search.beyondReach,
    upstream: role === 'serving',
    standby: role === 'standby',
    dark: upstream.dark,
    outside: upstream.outside,
    retired: machines.retired.review(),
    awaitsCheck: switching.awaitsCheck,
    settingsSerial: settings.serial,
    undoneSerial: settings.undone,
    troubles: machines.troubles.review(radios.all, guard.troubles(machines.outbox.silentUntil)),
    trust: guard.report(),
    problems: machines.planning.problems,
  });
  machines.ranging.update(radios.all);
  storeState(machines);
  configureNetwork(machines);
}

export function configureNetwork(machines: Machines): void {
  const { upstream } = machines;
  const { assignment } = machines.switching;
  const unsteady = machines.probation.avoided;
  if (!assignment || upstream.awaited) return;
  const offersDefault = upstream.role(unsteady) === 'serving';
  machines.network.update({ assignment, offersDefault, unsteady, settings: machines.settings.inForce?.settings });
}

export function storeState(machines: Machines): void {
  const { radios, switching, settings, retired, paths } = machines;
  const essentials = {
    cards: radios.cards,
    assignment: switching.assignment,
    settings: settings.save(),
    radar: radios.radar,
  };
  machines.memory.keep({ ...essentials, ...(retired.ids.length > 0 && { retired: retired.ids }) }, () => paths.save());
}
