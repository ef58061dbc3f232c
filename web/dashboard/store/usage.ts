// Bytes at each house's LAN port. The last reading is stored too, so that a restart of the dashboard loses nothing.
import type { HouseUsage, Usage } from '../types.js';
import type { Database } from './database.js';
import { bucketOf, DAY, HOUR, IMPOSSIBLE_RATE, HOURLY_USAGE_KEPT } from './history.js';

/** A node shares an answer between readers for up to 15 s, so readings can arrive out of order. */
const STALE_SECONDS = 30;

interface Bytes {
  downloaded: number;
  uploaded: number;
}

/** Each gives the start of the period that holds a time, or of the one so many periods later. */
const PERIODS = {
  hour: (time: number, later = 0): number => bucketOf(time, HOUR) + later * HOUR,
  month: (time: number, later = 0): number => {
    const date = new Date(time * 1000);
    return Date.UTC(date.getUTCFullYear(), date.getUTCMonth() + later) / 1000;
  },
};

/** Adds what a node's counters have grown by since its last reading, spread evenly over the time between. */
export function recordUsage(db: Database, network: number, node: string, counters: Bytes, now: number): void {
  if (!db.get('SELECT 1 FROM nodes WHERE network = ? AND id = ?', network, node)) return;
  const last = db.get<Bytes & { time: number }>('SELECT * FROM meters WHERE network = ? AND node = ?', network, node);
  const restarted = last && (counters.downloaded < last.downloaded || counters.uploaded < last.uploaded);
  if (restarted && Math.abs(now - last.time) < STALE_SECONDS) return;
  db.run(
    'INSERT OR REPLACE INTO meters VALUES (?, ?, ?, ?, ?)',
    ...[network, node, now, counters.downloaded, counters.uploaded],
  );
  if (!last) return;
  const grown = (['downloaded', 'uploaded'] as const).map((way) => counters[way] - (restarted ? 0 : last[way]));
  const from = Math.min(last.time, now - 1);
  if (Math.max(...grown) > IMPOSSIBLE_RATE * (now - from)) return;

  // Rounding the running total keeps the parts adding up to the whole.
  const upTo = (bytes: number, time: number): number =>
    Math.round(bytes * Math.min(1, Math.max(0, (time - from) / (now - from))));
  for (const [period, startOf] of Object.entries(PERIODS)) {
    const first = period === 'hour' ? Math.max(from, now - HOURLY_USAGE_KEPT) : from;
    for (let time = startOf(first); time < now; time = startOf(time, 1)) {
      db.run(
        `INSERT INTO usage VALUES (?, ?, ?, ?, ?, ?) ON CONFLICT DO UPDATE
         SET downloaded = downloaded + excluded.downloaded, uploaded = uploaded + excluded.uploaded`,
        ...[network, period, time, node, ...grown.map((bytes) => upTo(bytes, startOf(time, 1)) - upTo(bytes, time))],
      );
    }
  }
}

/** `month` is YYYY-MM in UTC, and the present one by default. */
export function usageOf(db: Database, network: number, now: number, month = monthText(now)): Usage {
  const ranking = (period: keyof typeof PERIODS, from: number, to: number): HouseUsage[] =>
    db.all<HouseUsage>(
      `SELECT id, name, total(downloaded) AS downloaded, total(uploaded) AS uploaded
       FROM usage JOIN nodes ON nodes.network = ?1 AND id = node
       WHERE usage.network = ?1 AND period = ?2 AND time BETWEEN ?3 AND ?4
       GROUP BY id ORDER BY total(downloaded + uploaded) DESC, name, id`,
      ...[network, period, from, to],
    );
  const months = db.all<Bytes & { time: number }>(
    `SELECT time, total(downloaded) AS downloaded, total(uploaded) AS uploaded FROM usage
     WHERE network = ? AND period = 'month' GROUP BY time ORDER BY time DESC`,
    network,
  );
  const start = Date.parse(`${month}-01T00:00:00Z`) / 1000;
  return {
    month,
    houses: ranking('month', start, start),
    lastDay: ranking('hour', PERIODS.hour(now - DAY, 1), now),
    months: months.map(({ time, ...bytes }) => ({ month: monthText(time), ...bytes })),
  };
}

function monthText(time: number): string {
  return new Date(time * 1000).toISOString().slice(0, 7);
}
