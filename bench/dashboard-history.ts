// Fills a database with 45 days of a made-up network, through the code that records a real one.
import type { LinkView, NodeView, RadioView, Snapshot } from '../agent/topology/snapshot.js';
import { rateAt } from '../modules/radio-model.js';
import { seededRandom } from '../modules/random.js';
import { recordSnapshot } from '../web/dashboard/follow/record.js';
import type { Database } from '../web/dashboard/store/database.js';
import { bucketOf, DAY, FINE, HOUR, KEPT_DAYS, pruneHistory, recordTraffic } from '../web/dashboard/store/history.js';
import { findNetwork } from '../web/dashboard/store/networks.js';
import { saveDetails } from '../web/dashboard/store/nodes.js';
import { recordUsage } from '../web/dashboard/store/usage.js';

const CHANNELS = [36, 40, 44, 48, 149, 153, 157, 161, 165];
const NODES_PER_GATEWAY = 50;
/** Each node fails about once a month, for up to half a day, and takes its branch with it. */
const FAILURES_PER_SECOND = 1 / (30 * DAY);

/** Gives the last snapshot. There is one poll for each bucket that is kept, which leaves the rows that 30 s polls would. */
export function fillHistory(db: Database, network: number, size: number, now: number, days = KEPT_DAYS): Snapshot {
  const random = seededRandom(1);
  const healthy = madeNetwork(size, random);
  const backAt = new Map<string, number>();
  const used = new Map<string, number>();
  let snapshot = healthy;
  db.transaction(() => {
    for (let time = bucketOf(now - days * DAY, HOUR), step = HOUR; time <= now; time += step) {
      if (now - time <= FINE.kept + HOUR) step = FINE.step;
      for (const { id, gateway } of healthy.nodes) {
        if (!gateway && random() < step * FAILURES_PER_SECOND) backAt.set(id, time + (random() ** 2 * DAY) / 2);
      }
      snapshot = weathered(healthy, time, (id) => (backAt.get(id) ?? 0) > time, random);
      recordSnapshot(db, findNetwork(db, network)!, snapshot, time, step);
      if (time % DAY === 0) pruneHistory(db, network, time);
      const evening = 1.2 + Math.sin((2 * Math.PI * time) / DAY);
      for (const { id, gateway } of snapshot.nodes.filter((node) => node.online)) {
        const bytes = step * evening * (gateway ? 1e6 : 1e5) * (0.6 + random());
        const [received, sent] = gateway ? [bytes / 6, bytes] : [bytes, bytes / 6];
        recordTraffic(db, network, { node: id, until: time, seconds: step, received, sent });
        const downloaded = Math.round((used.get(id) ?? 0) + bytes / 10);
        used.set(id, downloaded);
        recordUsage(db, network, id, { downloaded, uploaded: Math.round(downloaded / 6) }, time);
      }
    }
    healthy.nodes.forEach(({ id }, index) => {
      const [place, owner, contact] = [
        `${index + 1} Valley Road`,
        `Household ${index + 1}`,
        `house${index + 1}@example.org`,
      ];
      saveDetails(db, network, id, {
        label: '',
        place,
        lat: null,
        lon: null,
        owner,
        contact,
        notes: '',
        retired: false,
      });
    });
    pruneHistory(db, network, now);
  });
  db.checkpoint();
  return snapshot;
}

function weathered(healthy: Snapshot, time: number, failed: (id: string) => boolean, random: () => number): Snapshot {
  const down = new Set<string>();
  for (const { id, uplink } of healthy.nodes) if (failed(id) || down.has(uplink?.node ?? '')) down.add(id);
  const links = healthy.links.map((link, index): LinkView => {
    if (down.has(link.a.node) || down.has(link.b.node)) return { ...link, state: 'down', signal: null, delivery: null };
    const signal = Math.round(link.signal! + 3 * Math.sin(index + time / DAY) + 3 * random());
    return { ...link, signal, delivery: Math.min(1, 1 + (signal + 70) * 0.02 * random()) };
  });
  const nodes = healthy.nodes.map((node) =>
    down.has(node.id) ? { ...node, online: false, uptime: null, hops: null } : node,
  );
  return { ...healthy, nodes, links };
}

/** Every node but a gateway has an uplink to the nearest earlier node, and every other one a backup link too. */
function madeNetwork(size: number, random: () => number): Snapshot {
  const nodes: NodeView[] = [];
  const links: LinkView[] = [];
  for (let index = 0; index < size; index++) {
    const node = madeNode(index, index < size / NODES_PER_GATEWAY, random);
    const far = ({ location }: NodeView): number =>
      Math.hypot(location!.lat - node.location!.lat, location!.lon - node.location!.lon);
    const nearest = node.gateway ? [] : nodes.toSorted((a, b) => far(a) - far(b)).slice(0, 1 + (index % 2));
    nearest.forEach((peer, slot) => {
      const { cell, channel } = Object.assign(node.radios[slot], {
        cell: peer.radios[2].cell,
        channel: peer.radios[2].channel,
      });
      const signal = -58 - Math.floor(random() * 20);
      const ends = { a: { node: node.id, radio: `wlan${slot}` }, b: { node: peer.id, radio: 'wlan2' } };
      const role = slot === 0 ? 'uplink' : 'backup';
      links.push({
        ...ends,
        cell,
        channel,
        role,
        state: 'up',
        multipoint: true,
        signal,
        delivery: 1,
        rate: rateAt(signal),
      });
      if (slot === 0)
        Object.assign(node, { uplink: { radio: 'wlan0', node: peer.id, toRadio: 'wlan2' }, hops: peer.hops! + 1 });
    });
    nodes.push(node);
  }
  const local: Snapshot['local'] = {
    state: 'connected',
    neighbours: [],
    foreign: [],
    counters: {},
    traffic: [],
    routing: null,
  };
  const self = nodes[0].id;
  return {
    version: 1,
    domain: 'valley',
    self,
    planner: self,
    nodes,
    links,
    events: [],
    warnings: [],
    settings: null,
    local,
  };
}

function madeNode(index: number, gateway: boolean, random: () => number): NodeView {
  const hex = (digits: number): string =>
    Math.floor(random() * 16 ** digits)
      .toString(16)
      .padStart(digits, '0');
  const radios = [0, 1, 2].map((slot): RadioView => ({
    name: `wlan${slot}`,
    mac: `02:${[0, 1, 2, 3, 4].map(() => hex(2)).join(':')}`,
    mode: 'mesh',
    state: 'planned',
    cell: `mesh-7f3a-${index}-${slot}`,
    channel: CHANNELS[Math.floor(random() * CHANNELS.length)],
    channels: CHANNELS,
    address: `10.${64 + (index >> 8)}.${index & 255}.${slot * 8 + 1}/29`,
    cost: 10,
    busy: [],
  }));
  return {
    id: hex(8),
    name: `roof-${String(index).padStart(3, '0')}`,
    online: true,
    gateway,
    upstream: gateway,
    role: null,
    description: null,
    location: { lat: -37.9 + random() * 0.2, lon: 175.2 + random() * 0.25 },
    software: '0.1.0',
    uptime: 100_000,
    address: `10.255.${index >> 8}.${index & 255}/32`,
    lan: `10.${128 + (index >> 8)}.${index & 255}.1/24`,
    uplink: null,
    hops: 0,
    modules: { links: 'capacity', channels: 'interference', addresses: 'stable', routing: 'frr' },
    settingsSerial: 0,
    radios,
  };
}
