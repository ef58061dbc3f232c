import type { Snapshot } from '../../agent/topology/snapshot.js';
import type { Package } from '../../agent/updates/order.js';
import { planStages } from '../../agent/updates/stages.js';
import { compareVersions } from '../../agent/updates/version.js';
import { InputError } from '../../text/input-error.js';
import { quoted } from '../../text/place.js';
import { suggest } from '../../text/suggest.js';

export function idsOf({ nodes }: Snapshot, flag: string, names: string[] = []): string[] {
  const known = nodes.map(({ name }) => name);
  const ids = names.map((typed) => {
    const wanted = typed.normalize('NFC');
    const found = nodes.filter(({ id, name }) => id === wanted || name === wanted).map(({ id }) => id);
    if (found.length === 1) return found[0];
    if (found.length > 1)
      throw new InputError(
        `${flag}: several nodes are called ${quoted(wanted)}. Give one of the ids ${found.join(', ')}.`,
      );
    throw new InputError(`${flag}: no node is called ${quoted(wanted)}. ${suggest(wanted, known)}`);
  });
  return [...new Set(ids)];
}

export function stagesFor({ nodes }: Snapshot, test: string[], skip: string[]): string[][] {
  const absent = nodes.find(({ id, online }) => test.includes(id) && (!online || skip.includes(id)));
  if (absent)
    throw new InputError(
      `${absent.name} is ${absent.online ? 'skipped' : 'lost'}, so it cannot test the release. Choose another.`,
    );
  const placed = nodes.map(({ id, online, gateway, uplink }) => ({
    id,
    online: online && !skip.includes(id),
    gateway,
    uplink: uplink?.node ?? null,
  }));
  const stages = planStages(placed, test).map((stage) => stage.filter((id) => !skip.includes(id)));
  if (stages[0].length === 0) throw new InputError('No node is left to test the release. Skip fewer.');
  return stages.filter((stage) => stage.length > 0);
}

/** `running` is the version on the node that is handed the release. */
export function refuseOlder(packages: Package[], running: string | null): void {
  // A tarball's version has no revision.
  const comparable = (version: string): string => (version.includes('-') ? running! : running!.split('-')[0]);
  if (running && packages.every(({ version }) => compareVersions(version, comparable(version)) < 0))
    throw new InputError(
      `That node runs ${running}, and ${packages[0].version} is older. To go back, publish the old code under a higher version.`,
    );
}
