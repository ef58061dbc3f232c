// An alert is stored in the transaction that raised it, and sent afterwards: it may arrive twice, but is never lost.
import { messageOf } from '../../../text/input-error.js';
import type { Log } from '../log.js';
import type { Database } from '../store/database.js';
import { findNetwork, type Network } from '../store/networks.js';
import { ALERTS_PER_PAGE, type Alert, type AlertRecord, type Channel, type Role } from '../types.js';
import { sendEmail } from './email.js';
import { FinalRefusal } from './final-refusal.js';
import { sendWebhook } from './webhook.js';

const FIRST_RETRY_SECONDS = 5;
const LONGEST_RETRY_SECONDS = 900;
/** A gateway that is down often takes the dashboard's own Internet with it, until someone has driven there. */
const GIVE_UP_SECONDS = 3 * 86_400;

type AlertRow = Omit<AlertRecord, 'nodes'> & { nodes: string };

interface Delivery {
  network: number;
  alert: number;
  channel: Channel;
  attempts: number;
  dueAt: number;
}

/** Gives the alert's id. */
export function queueAlert(db: Database, { id: network, config }: Network, alert: Alert): number {
  return db.transaction(() => {
    const { id } = db.get<{ id: number }>(
      'SELECT ifnull(max(id), 0) + 1 AS id FROM alerts WHERE network = ?',
      network,
    )!;
    const { time, event, title, text, nodes } = alert;
    db.run(
      'INSERT INTO alerts VALUES (?, ?, ?, ?, ?, ?, ?)',
      network,
      id,
      time,
      event,
      title,
      text,
      JSON.stringify(nodes),
    );
    const channels = [config.webhook && 'webhook', config.emails.length > 0 && 'email'].filter(Boolean) as Channel[];
    for (const channel of channels) {
      db.run('INSERT INTO deliveries (network, alert, channel, dueAt) VALUES (?, ?, ?, ?)', network, id, channel, time);
    }
    return id;
  });
}

/** The newest first. Only administrators see how each was delivered, since errors name servers and people. */
export function listAlerts(db: Database, network: number, role: Role, before = Number.MAX_SAFE_INTEGER): AlertRecord[] {
  const rows = db.all<AlertRow>(
    `SELECT id, event, time, title, text, nodes FROM alerts WHERE network = ? AND id < ? ORDER BY id DESC LIMIT ${ALERTS_PER_PAGE}`,
    ...[network, before],
  );
  const deliveriesOf = (alert: number): AlertRecord['deliveries'] =>
    db.all('SELECT channel, state, attempts, error FROM deliveries WHERE network = ? AND alert = ?', network, alert);
  return rows.map((row) => ({ ...alertOf(row), ...(role === 'admin' && { deliveries: deliveriesOf(row.id) }) }));
}

/** For when an administrator has changed where alerts go. */
export function retryNow(db: Database): void {
  db.run("UPDATE deliveries SET dueAt = 0 WHERE state = 'waiting'");
}

interface Sender {
  db: Database;
  /** Whole seconds since 1970. */
  now(): number;
  log: Log;
}

/** Each channel of each network is a queue, so that "is back" never overtakes "is down". */
export async function deliverDue(dashboard: Sender, signal: AbortSignal): Promise<void> {
  const { db, now } = dashboard;
  const queues = db.all<Delivery>("SELECT DISTINCT network, channel FROM deliveries WHERE state = 'waiting'");
  const drain = async ({ network, channel }: Delivery): Promise<void> => {
    while (!signal.aborted) {
      const first = db.get<Delivery>(
        "SELECT * FROM deliveries WHERE state = 'waiting' AND network = ? AND channel = ? ORDER BY alert LIMIT 1",
        ...[network, channel],
      );
      if (!first || first.dueAt > now()) return;
      await attempt(dashboard, first, signal);
    }
  };
  await Promise.all(queues.map(drain));
}

async function attempt({ db, now, log }: Sender, delivery: Delivery, signal: AbortSignal): Promise<void> {
  const { channel, attempts } = delivery;
  const key = [delivery.network, delivery.alert];
  const network = findNetwork(db, delivery.network)!;
  const alert = alertOf(db.get<AlertRow>('SELECT * FROM alerts WHERE network = ? AND id = ?', ...key)!);
  let state = 'sent';
  let problem: string | null = null;
  try {
    await (channel === 'webhook' ? sendWebhook(network, alert, signal) : sendEmail(db, network, alert));
  } catch (error) {
    if (signal.aborted) return;
    const hopeless = error instanceof FinalRefusal || alert.event === 'test' || now() - alert.time > GIVE_UP_SECONDS;
    state = hopeless ? 'failed' : 'waiting';
    problem = messageOf(error).slice(0, 300);
    log(`network ${network.id}: alert ${alert.id} by ${channel}: ${problem}`);
  }
  const dueAt = now() + Math.min(FIRST_RETRY_SECONDS * 2 ** attempts, LONGEST_RETRY_SECONDS);
  db.run(
    'UPDATE deliveries SET state = ?, attempts = ?, dueAt = ?, error = ? WHERE network = ? AND alert = ? AND channel = ?',
    ...[state, attempts + 1, dueAt, problem, ...key, channel],
  );
}

function alertOf(row: AlertRow): AlertRecord {
  return { ...row, nodes: JSON.parse(row.nodes) as Alert['nodes'] };
}
