// The topology at any past time: a whole snapshot every hour, and at each change only what differs from that one.
import { deflateSync, inflateSync, type ZlibOptions } from 'node:zlib';
import type { LinkView, NodeView, Snapshot } from '../../../agent/topology/snapshot.js';
import { MAX_SNAPSHOT_BYTES, parseSnapshot } from '../follow/snapshot-schema.js';
import type { Topology } from '../types.js';
import type { Database } from './database.js';
import { HOUR } from './history.js';

/** A record older than this says nothing of the time asked for: the dashboard was not watching. */
const STALE_SECONDS = 2 * HOUR;
const DEFLATE_WINDOW_BYTES = 32_768;

/** A number stands for the entry at that index in the whole snapshot. */
type Difference = Omit<Snapshot, 'nodes' | 'links'> & { nodes: (NodeView | number)[]; links: (LinkView | number)[] };

interface Recorded {
  snapshot: Snapshot;
  time: number;
}

interface Row {
  time: number;
  /** The time of the whole snapshot that it builds on; its own, if it is one. */
  base: number;
  data: ArrayBuffer;
}

export function recordTopology(db: Database, network: number, snapshot: Snapshot, now: number): void {
  const last = rowAt(db, network, now);
  const base = last && unpack<Snapshot>(rowAt(db, network, last.base)!);
  const changed = !last || !base || shapeOf(restore(last, base)) !== shapeOf(snapshot);
  const insert = (baseTime: number, data: Difference): void => {
    const packed = deflateSync(JSON.stringify(data), baseTime === now ? {} : primedWith(base!));
    db.run('INSERT OR REPLACE INTO topologies VALUES (?, ?, ?, ?, ?)', network, now, baseTime, changed, packed);
  };
  // A clock that was set back must not replace a snapshot that later records build on.
  if (db.get('SELECT 1 FROM topologies WHERE network = ?1 AND time > ?2 AND base <= ?2', network, now)) return;
  if (!last || !base || now - last.base >= HOUR || (changed && now === last.base)) insert(now, snapshot);
  else if (changed) {
    const nodes = share(snapshot.nodes, base.nodes, nodeShape);
    insert(last.base, { ...snapshot, nodes, links: share(snapshot.links, base.links, linkShape) });
  }
}

/** Null if the dashboard was not watching then. */
export function topologyAt(db: Database, network: number, time: number, staleAfter = STALE_SECONDS): Recorded | null {
  const row = rowAt(db, network, time);
  if (!row || time - row.time > staleAfter) return null;
  return { snapshot: restore(row, unpack<Snapshot>(rowAt(db, network, row.base)!)), time: row.time };
}

/** However old: for a network that no longer answers. */
export function lastTopology(db: Database, network: number): Recorded | null {
  return topologyAt(db, network, Number.MAX_SAFE_INTEGER, Infinity);
}

export function changesAround(db: Database, network: number, time: number): Pick<Topology, 'previous' | 'next'> {
  const nearest = (condition: string): number | null => {
    const sql = `SELECT time FROM topologies WHERE network = ? AND changed AND ${condition} LIMIT 1`;
    return db.get<{ time: number }>(sql, network, time)?.time ?? null;
  };
  return { previous: nearest('time < ? ORDER BY time DESC'), next: nearest('time > ? ORDER BY time') };
}

/** Throws unless every stored record can be read back. For what an import has brought in. */
export function* checkTopologies(db: Database, network: number): Generator<void> {
  const rows = db.all<{ time: number }>('SELECT time FROM topologies WHERE network = ? ORDER BY time', network);
  let base: Snapshot | undefined;
  let baseTime: number | undefined;
  for (const { time } of rows) {
    const row = rowAt(db, network, time)!;
    if (row.base === time) [base, baseTime] = [parseSnapshot(unpack(row)), time];
    else if (base && row.base === baseTime) parseSnapshot(restore(row, base));
    else throw new Error(`the topology at ${time} builds on one that is missing`);
    yield;
  }
}

function rowAt(db: Database, network: number, time: number): Row | undefined {
  return db.get<Row>(
    'SELECT time, base, data FROM topologies WHERE network = ? AND time <= ? ORDER BY time DESC LIMIT 1',
    ...[network, time],
  );
}

/** A difference repeats the events and neighbours that end its base, so that makes a good dictionary. */
function primedWith(base: Snapshot): ZlibOptions {
  return { dictionary: Buffer.from(JSON.stringify(base)).subarray(-DEFLATE_WINDOW_BYTES) };
}

function unpack<Content>(row: Row, options: ZlibOptions = {}): Content {
  return JSON.parse(inflateSync(row.data, { ...options, maxOutputLength: MAX_SNAPSHOT_BYTES }).toString()) as Content;
}

function restore(row: Row, base: Snapshot): Snapshot {
  if (row.time === row.base) return base;
  const difference = unpack<Difference>(row, primedWith(base));
  return {
    ...difference,
    nodes: difference.nodes.map((node) => (typeof node === 'number' ? base.nodes[node] : node)),
    links: difference.links.map((link) => (typeof link === 'number' ? base.links[link] : link)),
  };
}

function share<Item>(items: Item[], base: Item[], shape: (item: Item) => string): (Item | number)[] {
  const indexes = new Map(base.map((item, index) => [shape(item), index]));
  return items.map((item) => indexes.get(shape(item)) ?? item);
}

// A shape leaves out what drifts from poll to poll.
function nodeShape(node: NodeView): string {
  return JSON.stringify({
    ...node,
    uptime: 0,
    lostFor: 0,
    radios: node.radios.map((radio) => ({ ...radio, busy: 0, tunnel: Boolean(radio.tunnel) })),
  });
}

function linkShape(link: LinkView): string {
  return JSON.stringify({ ...link, signal: 0, delivery: 0, rate: 0, tunnel: Boolean(link.tunnel) });
}

function shapeOf({ nodes, links, planner, settings }: Snapshot): string {
  return [planner, settings?.serial, settings?.undone, ...nodes.map(nodeShape), ...links.map(linkShape).sort()].join();
}
