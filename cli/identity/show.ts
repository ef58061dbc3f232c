import { charterOf, identityOf } from '../../agent/identity/operator.js';
import { printable, table } from '../../text/terminal.js';
import { jsonText } from '../../web/model/text.js';
import { entranceOf, type Target } from '../entrance.js';

export async function show(target: Target): Promise<void> {
  const snapshot = await entranceOf(target).snapshot();
  const known = identityOf(snapshot);
  const { enforced, operatorKey, serial, revoked, waiting } = known;
  const backupKey = charterOf(known, snapshot.domain)?.terms.keys.at(-1)?.backup ?? null;
  const nodes = snapshot.nodes.map(({ id, name, online, identity = null }) => ({ id, name, online, identity }));
  if (target.json) {
    return console.log(jsonText({ version: 1, enforced, operatorKey, backupKey, serial, nodes, revoked, waiting }, 2));
  }
  const rows = nodes.map(({ name, online, identity }) => {
    if (!identity) return [name, null, null, 'earlier release'];
    const rights = [identity.gateway && 'gateway', identity.planner && 'planner'].filter(Boolean).join(', ');
    const state = !online ? 'lost' : identity.serial < serial || !identity.holdsSecret ? 'catching up' : 'online';
    return [name, identity.fingerprint, rights || null, state];
  });
  const keys = [
    ["Operator's key", operatorKey],
    ['Backup key', backupKey ?? 'none; name one with "rooftop identity backup"'],
  ];
  const sections = [
    enforced ? table(keys) : 'All nodes share one key. "rooftop identity migrate" gives each its own identity.',
    table([['NODE', 'FINGERPRINT', 'MAY BE', 'STATE'], ...rows]),
    waiting.length > 0 &&
      table([['WAITING', 'FINGERPRINT'], ...waiting.map(({ name, fingerprint }) => [name, fingerprint])]),
    revoked.length > 0 && printable(`Revoked: ${revoked.join(', ')}`),
  ];
  console.log(sections.filter(Boolean).join('\n\n'));
}
