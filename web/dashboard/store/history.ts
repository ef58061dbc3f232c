// Measurements are summed into buckets of three sizes as they arrive, so no chart has to read every poll.
import type { LinkView, Snapshot } from '../../../agent/topology/snapshot.js';
import type { Database } from './database.js';

export const HOUR = 3600;
export const DAY = 86_400;
export const KEPT_DAYS = 45;

export const FINE = { step: 300, kept: 3 * DAY };
export const HOURLY = { step: HOUR, kept: KEPT_DAYS * DAY };
const DAILY = { step: DAY, kept: KEPT_DAYS * DAY };

export const HOURLY_USAGE_KEPT = 2 * DAY;
/** In bytes a second. More than any node can move, so the counter is damaged. */
export const IMPOSSIBLE_RATE = 100e9 / 8;

/** The columns of nodeHistory that have no default. */
const FIRST_COLUMNS = 'network, step, time, node, seconds, onlineSeconds, trafficSeconds, received, sent';

export interface LinkRow {
  number: number;
  aNode: string;
  aRadio: string;
  bNode: string;
  bRadio: string;
}

export function bucketOf(time: number, step: number): number {
  return time - (time % step);
}

/** Credits every active node with `seconds` of being watched, in the state that its record has now. */
export function recordAvailability(db: Database, network: number, now: number, seconds: number): void {
  for (const { step } of [FINE, HOURLY, DAILY]) {
    db.run(
      `INSERT INTO nodeHistory (${FIRST_COLUMNS}, cutOffSeconds)
       SELECT network, ?1, ?2, id, ?3, ?3 * online, 0, 0, 0, ?3 * cutOff FROM nodes
       WHERE network = ?4 AND NOT retired AND NOT revoked
       ON CONFLICT DO UPDATE SET seconds = seconds + excluded.seconds,
         onlineSeconds = onlineSeconds + excluded.onlineSeconds, cutOffSeconds = cutOffSeconds + excluded.cutOffSeconds`,
      ...[step, bucketOf(now, step), seconds, network],
    );
  }
}

/** What was counted at a node over the `seconds` before `until`. */
interface Interval {
  node: string;
  until: number;
  seconds: number;
}

export interface Traffic extends Interval {
  received: number;
  sent: number;
}

/** So many devices of the house and of guests, and the guests' bytes. */
export interface Presence extends Interval {
  house: number;
  guests: number;
  downloaded: number;
  uploaded: number;
}

export function recordTraffic(db: Database, network: number, traffic: Traffic): void {
  spread(db, network, traffic, { trafficSeconds: traffic.seconds, received: traffic.received, sent: traffic.sent });
}

/** Devices are summed as device-seconds, so that a bucket's mean does not depend on how often a node is read. */
export function recordPresence(db: Database, network: number, presence: Presence): void {
  const { seconds, house, guests, downloaded, uploaded } = presence;
  spread(db, network, presence, {
    clientSeconds: seconds,
    houseSeconds: house * seconds,
    guestSeconds: guests * seconds,
    guestDownloaded: downloaded,
    guestUploaded: uploaded,
  });
}

/** Adds amounts to the columns of those names, evenly over the buckets that they were counted in. */
function spread(db: Database, network: number, interval: Interval, amounts: Record<string, number>): void {
  const { node, until } = interval;
  const start = until - interval.seconds;
  const additions = Object.keys(amounts).map((column) => `${column} = ${column} + ?`);
  for (const { step } of [FINE, HOURLY]) {
    for (let time = bucketOf(start, step); time < until; time += step) {
      const seconds = Math.min(until, time + step) - Math.max(start, time);
      const shares = Object.values(amounts).map((amount) => Math.round((amount * seconds) / interval.seconds));
      const key = [network, step, time, node];
      db.run(`INSERT OR IGNORE INTO nodeHistory (${FIRST_COLUMNS}) VALUES (?, ?, ?, ?, 0, 0, 0, 0, 0)`, ...key);
      db.run(
        `UPDATE nodeHistory SET ${additions} WHERE network = ? AND step = ? AND time = ? AND node = ?`,
        ...[...shares, ...key],
      );
    }
  }
}

export function recordLinks(db: Database, network: number, snapshot: Snapshot, now: number): void {
  const numberOf = linkNumbers(db, network);
  for (const link of snapshot.links.filter(({ role }) => role !== 'contact')) {
    const down = link.state === 'down';
    const signal = down || link.signal === null ? null : Math.round(link.signal);
    const delivery = down ? 0 : link.delivery;
    const sample = [signal !== null, signal ?? 0, signal, delivery !== null, Math.round(100 * (delivery ?? 0))];
    const number = numberOf(link);
    for (const { step } of [FINE, HOURLY]) {
      db.run(
        `INSERT INTO linkHistory VALUES (?, ?, ?, ?, ?, ?, ?, ?, ?)
         ON CONFLICT DO UPDATE SET signalCount = signalCount + excluded.signalCount,
           signalSum = signalSum + excluded.signalSum,
           worstSignal = coalesce(min(worstSignal, excluded.worstSignal), worstSignal, excluded.worstSignal),
           deliveryCount = deliveryCount + excluded.deliveryCount,
           deliveryPercentSum = deliveryPercentSum + excluded.deliveryPercentSum`,
        ...[network, step, bucketOf(now, step), number, ...sample],
      );
    }
  }
}

/** A link keeps its number, and so its history, when a new plan turns it round. */
function linkNumbers(db: Database, network: number): (link: LinkView) => number {
  const rows = db.all<LinkRow>('SELECT * FROM links WHERE network = ? ORDER BY number', network);
  const numbers = new Map(rows.map((row) => [[row.aNode, row.aRadio, row.bNode, row.bRadio].join('/'), row.number]));
  let last = rows.at(-1)?.number ?? 0;
  return (link) => {
    const [a, b] = link.a.node < link.b.node ? [link.a, link.b] : [link.b, link.a];
    const ends = [a.node, a.radio, b.node, b.radio].map((text) => text.replaceAll('\0', '\ufffd'));
    const key = ends.join('/');
    if (!numbers.has(key)) {
      numbers.set(key, ++last);
      db.run('INSERT INTO links VALUES (?, ?, ?, ?, ?, ?)', network, last, ...ends);
    }
    return numbers.get(key)!;
  };
}

/** Drops what is older than it is kept for. Node records and monthly totals stay for good. */
export function pruneHistory(db: Database, network: number, now: number): void {
  for (const { step, kept } of [FINE, HOURLY, DAILY]) {
    for (const table of ['nodeHistory', 'linkHistory']) {
      db.run(`DELETE FROM ${table} WHERE network = ? AND step = ? AND time < ?`, network, step, now - kept - step);
    }
  }
  const oldest = now - KEPT_DAYS * DAY;
  db.run('DELETE FROM alerts WHERE network = ? AND time < ?', network, oldest);
  db.run('DELETE FROM spells WHERE network = ? AND until < ?', network, oldest);
  db.run("DELETE FROM usage WHERE network = ? AND period = 'hour' AND time < ?", network, now - HOURLY_USAGE_KEPT);
  // The topology at the oldest time needs the whole snapshot before it.
  db.run(
    `DELETE FROM topologies WHERE network = ?1 AND time <
       (SELECT base FROM topologies WHERE network = ?1 AND time <= ?2 ORDER BY time DESC LIMIT 1)`,
    ...[network, oldest],
  );
}
