// What all machines must do when this node gets an id, or gives one up to a twin.
import type { Machines } from '../machines.js';
import { formatId } from '../names.js';

export function become(machines: Machines, id: number): void {
  const { env, guard } = machines;
  env.id = id;
  machines.mesh.startAlone();
  guard.trust.become(id);
  env.emit({ type: 'publish', kind: 'certificate', value: guard.trust.certificate });
}

export function yieldId(machines: Machines): void {
  const { env, outbox, records, identity, radios } = machines;
  const old = formatId(env.id);
  records.reviewSoon();
  if (machines.guard.trust.enforced) {
    if (env.now >= outbox.silentUntil) outbox.silentUntil = identity.standBack();
    // The original times each meeting by the session.
    outbox.renewSession();
    return radios.all.forEach((radio) => radio.steer());
  }
  for (const { neighbours } of radios.all) neighbours.leave(null);
  outbox.renewSession();
  machines.originator.reset();
  become(machines, identity.another());
  env.log('warn', `another node has the id ${old}, as a clone would; now ${formatId(env.id)}`);
  records.reset();
  machines.switching.start(null);
}
