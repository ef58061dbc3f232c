import { fstatSync } from 'node:fs';
import { messageOf } from '../../../text/input-error.js';
import type { Log } from './log.js';
import { runTool } from './run-tool.js';

/** Two may come late before systemd gives up. */
const BEATS_PER_PERIOD = 3;

/**
 * Tells systemd, if it started this process, that the agent is up, and from then on that it is alive. Node cannot
 * write to a Unix datagram socket, so `systemd-notify` does. Gives a function that ends the beats.
 */
export function notifySystemd(log: Log): () => void {
  if (!process.env.NOTIFY_SOCKET) return () => {};
  const notify = (message: string): void =>
    void runTool('systemd-notify', [message]).catch((error: unknown) => log('warn', messageOf(error)));
  notify('READY=1');
  const periodMs = Number(process.env.WATCHDOG_USEC) / 1000;
  const beat = periodMs > 0 ? setInterval(() => notify('WATCHDOG=1'), periodMs / BEATS_PER_PERIOD) : undefined;
  return () => clearInterval(beat);
}

/** The variable alone proves nothing, since a terminal may inherit it. */
export function logsToJournal(): boolean {
  const { dev, ino } = fstatSync(process.stderr.fd);
  return process.env.JOURNAL_STREAM === `${dev}:${ino}`;
}
