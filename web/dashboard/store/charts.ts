// Reads history back, as columns that a chart can take.
import type { History, LinkHistory, NodeRecord } from '../types.js';
import type { Database } from './database.js';
import { bucketOf, DAY, FINE, HOURLY, KEPT_DAYS, type LinkRow } from './history.js';

/** Bounds the answer for a node that has been through many plans. The links that were measured most are kept. */
const MAX_LINKS = 16;

/** Naming each bucket lets SQLite look one node up in every bucket, instead of scanning all nodes. */
const IN_BUCKETS = 'network = ? AND step = ? AND time IN (SELECT value FROM json_each(?))';
const WITH_INTERNET = '(onlineSeconds - cutOffSeconds)';

/** In one row of nodeHistory; null where the node's devices were not counted. */
const CLIENTS = {
  devices: '1.0 * houseSeconds / clientSeconds',
  guests: '1.0 * guestSeconds / clientSeconds',
  guestsDown: '8 * guestDownloaded / clientSeconds',
  guestsUp: '8 * guestUploaded / clientSeconds',
};
const CLIENT_NAMES = Object.keys(CLIENTS) as (keyof typeof CLIENTS)[];

type Row<Name extends string> = Record<'time' | Name, number>;
type Column = (number | null)[];
type Axis = Pick<History, 'step' | 'time'>;

export function nodeHistory(db: Database, network: number, node: string, now: number, span: number): History {
  const axis = axisOf(now, span);
  const rows = db.all<Row<'online' | 'internet' | 'received' | 'sent' | keyof typeof CLIENTS>>(
    `SELECT time, round(1.0 * onlineSeconds / seconds, 4) AS online,
       round(1.0 * ${WITH_INTERNET} / seconds, 4) AS internet,
       8 * received / trafficSeconds AS received, 8 * sent / trafficSeconds AS sent, ${clientColumns('')}
     FROM nodeHistory WHERE ${IN_BUCKETS} AND node = ?`,
    ...[network, axis.step, JSON.stringify(axis.time), node],
  );
  return {
    ...axis,
    ...columns(axis, rows, 'online', 'internet', 'received', 'sent', ...CLIENT_NAMES),
    links: linksOf(db, network, node, axis),
  };
}

export function networkHistory(db: Database, network: number, now: number, span: number): History {
  const axis = axisOf(now, span);
  const online = db.all<Row<'online' | 'internet' | keyof typeof CLIENTS>>(
    `SELECT time, round(1.0 * sum(onlineSeconds) / max(seconds), 2) AS online,
       round(1.0 * sum(${WITH_INTERNET}) / max(seconds), 2) AS internet, ${clientColumns('sum')}
     FROM nodeHistory WHERE network = ? AND step = ? AND time >= ? GROUP BY time`,
    ...[network, axis.step, axis.time[0]],
  );
  const traffic = db.all<Row<'received' | 'sent'>>(
    `SELECT time, sum(8 * received / trafficSeconds) AS received, sum(8 * sent / trafficSeconds) AS sent
     FROM nodeHistory WHERE ${IN_BUCKETS} AND node IN (SELECT id FROM nodes WHERE network = ?1 AND gateway)
     GROUP BY time`,
    ...[network, axis.step, JSON.stringify(axis.time)],
  );
  return {
    ...axis,
    ...columns(axis, online, 'online', 'internet', ...CLIENT_NAMES),
    ...columns(axis, traffic, 'received', 'sent'),
    links: [],
  };
}

function clientColumns(aggregate: 'sum' | ''): string {
  return CLIENT_NAMES.map((name) => `round(${aggregate}(${CLIENTS[name]}), 2) AS ${name}`).join(', ');
}

export function dailyAvailability(
  db: Database,
  network: number,
  now: number,
  only: string | null = null,
): (node: string) => Pick<NodeRecord, 'availability' | 'days'> {
  const first = bucketOf(now, DAY) - (KEPT_DAYS - 1) * DAY;
  const rows = db.all<{ node: string; availability: number; days: string }>(
    `SELECT node, round(1.0 * sum(${WITH_INTERNET}) / sum(seconds), 5) AS availability,
       json_group_object(CAST(time AS TEXT), round(1.0 * ${WITH_INTERNET} / seconds, 4)) AS days
     FROM nodeHistory WHERE network = ? AND step = ? AND time >= ? AND node = ifnull(?, node) GROUP BY node`,
    ...[network, DAY, first, only],
  );
  const byNode = new Map(rows.map((row) => [row.node, row]));
  return (node) => {
    const row = byNode.get(node);
    const days = JSON.parse(row?.days ?? '{}') as Record<number, number | null>;
    return {
      availability: row?.availability ?? null,
      days: Array.from({ length: KEPT_DAYS }, (_, day) => days[first + day * DAY] ?? null),
    };
  };
}

function linksOf(db: Database, network: number, node: string, axis: Axis): LinkHistory[] {
  const links = db.all<LinkRow & { peerName: string | null }>(
    `SELECT links.*, nodes.name AS peerName FROM links
     LEFT JOIN nodes ON nodes.network = links.network AND nodes.id = iif(aNode = ?2, bNode, aNode)
     WHERE links.network = ?1 AND ?2 IN (aNode, bNode) ORDER BY number`,
    ...[network, node],
  );
  const measured = links.map((link) => {
    // One JSON text crosses from SQLite several times faster than a thousand rows do.
    const { json } = db.get<{ json: string }>(
      `SELECT json_group_array(json_object('time', time, 'worstSignal', worstSignal,
         'signal', round(1.0 * signalSum / signalCount, 1),
         'delivery', round(0.01 * deliveryPercentSum / deliveryCount, 3))) AS json
       FROM linkHistory WHERE ${IN_BUCKETS} AND link = ?`,
      ...[network, axis.step, JSON.stringify(axis.time), link.number],
    )!;
    return { link, rows: JSON.parse(json) as Record<'time' | 'signal' | 'worstSignal' | 'delivery', number>[] };
  });
  const { relay } = db.get<{ relay: string | null }>(
    'SELECT relay FROM nodes WHERE network = ? AND id = ?',
    network,
    node,
  )!;
  const isUplink = (link: LinkRow): number => Number(link.aNode === relay || link.bNode === relay);
  return measured
    .filter(({ rows }) => rows.length > 0)
    .sort((one, other) => isUplink(other.link) - isUplink(one.link) || other.rows.length - one.rows.length)
    .slice(0, MAX_LINKS)
    .map(({ link, rows }) => {
      const [radio, peer, peerRadio] =
        link.aNode === node ? [link.aRadio, link.bNode, link.bRadio] : [link.bRadio, link.aNode, link.aRadio];
      const peerName = link.peerName ?? peer;
      return { radio, peer, peerName, peerRadio, ...columns(axis, rows, 'signal', 'worstSignal', 'delivery') };
    });
}

function axisOf(now: number, span: number): Axis {
  const { step } = span <= FINE.kept ? FINE : HOURLY;
  const first = bucketOf(now - span, step);
  const length = (bucketOf(now, step) - first) / step + 1;
  return { step, time: Array.from({ length }, (_, index) => first + index * step) };
}

function columns<Name extends string>(
  axis: Axis,
  rows: ({ time: number } & Record<NoInfer<Name>, number | null>)[],
  ...names: Name[]
): Record<Name, Column> {
  const byTime = new Map(rows.map((row) => [row.time, row]));
  const column = (name: Name): Column => axis.time.map((time) => byTime.get(time)?.[name] ?? null);
  return Object.fromEntries(names.map((name) => [name, column(name)])) as Record<Name, Column>;
}
