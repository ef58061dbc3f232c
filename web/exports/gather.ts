// Only a node itself knows its clients and its load, so a whole meshviewer.json takes a question to each.
import { isIPv4 } from 'node:net';
import type { Snapshot } from '../../agent/topology/snapshot.js';
import { hostOf, overlapsAny } from '../../modules/ipv4.js';
import { fetchLocalPart } from '../dashboard/follow/node-client.js';
import type { Known } from './meshviewer.js';

const AT_ONCE = 8;
const PATIENCE_MS = { each: 3000, all: 20_000 };

/** Asks the status pages of the online nodes, on `port` and only inside `pool`. One that is silent is left out. */
export async function gatherKnown(snapshot: Snapshot, pool: string, port: number): Promise<Map<string, Known>> {
  const known = new Map<string, Known>([[snapshot.self, snapshot.local]]);
  const deadline = performance.now() + PATIENCE_MS.all;
  const pending = snapshot.nodes.filter(({ id, online }) => online && id !== snapshot.self).values();
  const work = async (): Promise<void> => {
    for (const { id, lan } of pending) {
      const address = hostOf(lan ?? '');
      if (performance.now() > deadline || !isIPv4(address) || !overlapsAny(address, [pool])) continue;
      const signal = AbortSignal.timeout(PATIENCE_MS.each);
      const part = await fetchLocalPart(`http://${address}:${port}`, signal).catch(() => null);
      if (part?.self === id && part.domain === snapshot.domain) known.set(id, part.local);
    }
  };
  await Promise.all(Array.from({ length: AT_ONCE }, work));
  return known;
}
