// What each access radio of a part has to stay clear of, from the records.
import { coveredBy } from '../../../modules/radio-model.js';
import type { AccessPlace, Rival } from './place.js';
import type { Database } from '../database.js';

export function accessSiteOf(database: Database, nodes: Set<number>): AccessPlace[] {
  const owners = [...nodes].filter((node) => database.get(node, 'access')?.radios.length).sort((a, b) => a - b);
  if (owners.length === 0) return [];
  const earshot = earshotOf(database, nodes);
  const placesAt = new Map<number, number[]>(owners.map((node) => [node, []]));
  const site: AccessPlace[] = [];
  for (const node of owners) {
    const rivals = [node, ...(earshot.get(node) ?? [])].flatMap((other) => rivalsAt(database, other, other === node));
    // The mesh's radios go on scanning, which an access point cannot.
    const heardByLinks = database.measurementsOf(node)?.busy ?? [];
    for (const { name, channels, channel, busy: heard } of database.get(node, 'access')!.radios) {
      const busy = channels.map((one) => ({
        channel: one,
        share: Math.max(0, ...[...heard, ...heardByLinks].map((each) => (each.channel === one ? each.share : 0))),
      }));
      placesAt.get(node)!.push(site.push({ node, radio: name, channels, channel, rivals, peers: [], busy }) - 1);
    }
  }
  site.forEach((place, index) => {
    const near = [place.node, ...(earshot.get(place.node) ?? [])];
    place.peers = near.flatMap((node) => placesAt.get(node) ?? []).filter((other) => other !== index);
  });
  return site;
}

/** For each node, those that it hears or that hear it, on any radio. */
function earshotOf(database: Database, nodes: Set<number>): Map<number, Set<number>> {
  const earshot = new Map<number, Set<number>>();
  const add = (from: number, to: number): unknown => earshot.set(from, (earshot.get(from) ?? new Set()).add(to));
  for (const node of nodes) {
    const isWireless = ({ slot }: { slot: number }): boolean => database.cardOf(node, slot)?.mode !== 'wired';
    const heard = [
      ...(database.get(node, 'links')?.links ?? []).filter(isWireless).map((link) => link.node),
      ...(database.measurementsOf(node)?.paths ?? [])
        .filter(isWireless)
        .flatMap(({ peer }) => (typeof peer === 'string' ? [] : peer.node)),
      ...(database.get(node, 'access')?.radios ?? []).flatMap(({ hears }) => hears),
    ];
    for (const other of heard.filter((one) => one !== node && nodes.has(one))) {
      add(node, other);
      add(other, node);
    }
  }
  return earshot;
}

/** A planned radio counts where its plan has it, since it is elsewhere only for a visit. */
function rivalsAt(database: Database, node: number, own: boolean): Rival[] {
  const info = database.get(node, 'info');
  const planned = database.get(node, 'state')?.assignment?.radios ?? [];
  return (info?.radios ?? []).flatMap(({ slot, name }): Rival[] => {
    const post = planned.find((radio) => radio.slot === slot);
    const at = post ?? database.tuningOf(node, slot);
    if (!at?.channel || (!post && !own)) return [];
    const kind = !post ? 'idle' : own ? 'own' : 'neighbour';
    return [{ name: `${info!.name}/${name}`, kind, covers: coveredBy(at.channel, at.width) }];
  });
}

/** Tells which node's access radio sends under an address. A card's second network differs only in the first byte. */
export function accessOwners(database: Database): (bssid: string) => number | undefined {
  const owners = new Map<string, number>();
  for (const node of database.origins()) {
    for (const { mac } of database.get(node, 'access')?.radios ?? []) owners.set(mac.slice(2), node);
  }
  return (bssid) => owners.get(bssid.slice(2));
}
