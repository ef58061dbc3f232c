// Which addresses the dashboard may contact, and whose view of the network it takes.
import { BlockList, isIPv4 } from 'node:net';
import type { Snapshot } from '../../../agent/topology/snapshot.js';
import { hostOf } from '../../../modules/ipv4.js';
import { messageOf } from '../../../text/input-error.js';
import type { Network } from '../store/networks.js';
import { fetchSnapshot } from './node-client.js';

/** How many learned addresses are tried in one poll, when no configured one answers. */
const STAND_INS = 4;
/** How long a silent address may hold up a poll that already has a good answer. */
const STRAGGLER_MS = 3000;

export interface View {
  origin: string;
  snapshot: Snapshot;
}

/** The status pages of the nodes that are online, by node id; but only those inside the administrator's range. */
export function learnedOrigins({ config }: Network, snapshot: Snapshot): Map<string, string> {
  const origins = new Map<string, string>();
  if (config.range === null) return origins;
  const [subnet, length] = config.range.split('/');
  const range = new BlockList();
  range.addSubnet(subnet, Number(length));
  // All nodes of a network are taken to serve on one port.
  const port = new URL(config.addresses[0]).port || 80;
  for (const node of snapshot.nodes) {
    const address = hostOf(node.lan ?? '');
    if (node.online && isIPv4(address) && range.check(address)) origins.set(node.id, `http://${address}:${port}`);
  }
  return origins;
}

/**
 * Asks every configured address, and gives the answers best first. A node that is cut off answers too, and says
 * that all others are lost, so the best view is the one that holds most. `turn` varies the stand-ins.
 */
export async function gatherViews(
  network: Network,
  last: Snapshot | null,
  turn: number,
  signal: AbortSignal,
): Promise<{ views: View[]; problems: string[] }> {
  const problems: string[] = [];
  let domain = network.domain;
  const seesMost = (snapshot: Snapshot): boolean => 2 * onlineIn(snapshot) > (last ? onlineIn(last) : 0);
  const ask = async (origins: string[]): Promise<View[]> => {
    const answers = await fetchAll(
      origins,
      (snapshot) => snapshot.domain === (domain ?? snapshot.domain) && seesMost(snapshot),
      signal,
    );
    return answers.flatMap((answer, index) => {
      const origin = origins[index];
      if (answer.status === 'rejected') problems.push(`${origin}: ${messageOf(answer.reason)}`);
      else if (answer.value.domain === (domain ??= answer.value.domain)) return [{ origin, snapshot: answer.value }];
      else problems.push(`${origin}: it is in domain "${answer.value.domain}", not "${domain}"`);
      return [];
    });
  };

  const { addresses } = network.config;
  const views = await ask(addresses);
  if (last && domain !== null && !views.some((view) => seesMost(view.snapshot))) {
    const learned = [...learnedOrigins(network, last).values()].filter((origin) => !addresses.includes(origin));
    const start = (turn * STAND_INS) % (learned.length || 1);
    views.push(...(await ask([...learned.slice(start), ...learned.slice(0, start)].slice(0, STAND_INS))));
  }
  return { views: views.sort((one, other) => onlineIn(other.snapshot) - onlineIn(one.snapshot)), problems };
}

/**
 * A node through which `name` can be revoked: another one, with the latest order. Those that reach the rest of the mesh
 * only through `name` come last, as the order might stay with them.
 */
export async function viewApartFrom(name: string, network: Network, views: View[]): Promise<View | null> {
  const [{ snapshot: best }] = views;
  const latest = Math.max(...views.map(({ snapshot }) => snapshot.identity?.serial ?? 0));
  const targets = best.nodes.filter((node) => node.name === name).map(({ id }) => id);
  const behind = new Set(targets);
  for (const id of behind) for (const node of best.nodes) if (node.dependsOn === id) behind.add(node.id);
  const learned = [...learnedOrigins(network, best)];

  for (const avoided of [behind, new Set(targets)]) {
    const suits = ({ snapshot: { self, domain, identity } }: View): boolean =>
      !avoided.has(self) && domain === best.domain && (identity?.serial ?? -1) >= latest;
    const ask = async ([, origin]: [string, string]): Promise<View> => {
      const view = { origin, snapshot: await fetchFromMember(origin) };
      return suits(view) ? view : Promise.reject();
    };
    const others = learned.filter(([id]) => !avoided.has(id)).slice(0, STAND_INS);
    const view = views.find(suits) ?? (await Promise.any(others.map(ask)).catch(() => null));
    if (view) return view;
  }
  return null;
}

async function fetchFromMember(origin: string, signal?: AbortSignal): Promise<Snapshot> {
  const snapshot = await fetchSnapshot(origin, signal);
  if (snapshot.identity?.standing === 'revoked') throw new Error("that node is revoked, so give another's address");
  return snapshot;
}

async function fetchAll(
  origins: string[],
  suffices: (snapshot: Snapshot) => boolean,
  signal: AbortSignal,
): Promise<PromiseSettledResult<Snapshot>[]> {
  const requests = origins.map((origin) => fetchFromMember(origin, signal));
  const sufficient = requests.map(async (request) => suffices(await request) || Promise.reject());
  const tooLate = new Promise<never>((_resolve, reject) => {
    const giveUp = (): void => reject(new Error('it did not answer in time'));
    Promise.any(sufficient).then(
      () => setTimeout(giveUp, STRAGGLER_MS).unref(),
      () => {},
    );
  });
  return Promise.allSettled(requests.map((request) => Promise.race([request, tooLate])));
}

function onlineIn(snapshot: Snapshot): number {
  return snapshot.nodes.filter((node) => node.online).length;
}
