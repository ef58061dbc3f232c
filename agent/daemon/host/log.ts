import { createRequire } from 'node:module';
import type * as Winston from 'winston';
import { printable } from '../../../text/terminal.js';
import type { Config } from '../../config/types.js';
import type { LogLevel } from '../../protocol/io.js';
import type { Secrets } from './secrets.js';

export type Log = (level: LogLevel, message: string) => void;

/** Enough for a cold start; after that a fault that repeats cannot fill the flash. */
export const LOG_BURST = 300;
const LINES_PER_SECOND = 2;
/** Whoever asks for `debug` wants to see everything. */
const DEBUG_LINES_PER_SECOND = 200;
const LONGEST_MESSAGE = 2000;
const SYSLOG_PRIORITY: Record<string, number> = { error: 3, warn: 4, info: 6, debug: 7 };
/** Where winston looks for the finished line. */
const LINE = Symbol.for('message');

export interface LogOptions {
  stream?: NodeJS.WritableStream;
  /** The journal keeps its own time, and reads the level from a prefix. */
  journal?: boolean;
}

export function createLog(settings: Config['log'], secrets: Secrets, options: LogOptions = {}): Log {
  const { stream = process.stderr, journal = false } = options;
  // winston's index loads its HTTP and file transports too, which cost megabytes that a node never uses.
  const require = createRequire(import.meta.url);
  const createLogger = require('winston/lib/winston/create-logger.js') as typeof Winston.createLogger;
  const Stream = require('winston/lib/winston/transports/stream.js') as typeof Winston.transports.Stream;

  const render = (level: string, message: string): string => {
    const time = new Date().toISOString();
    const priority = journal ? `<${SYSLOG_PRIORITY[level]}>` : '';
    if (settings.format === 'json') return priority + JSON.stringify({ time, level, message });
    return journal ? priority + message : `${time} ${level.padEnd(5)} ${message}`;
  };
  const logger = createLogger({
    level: settings.level,
    format: { transform: (info) => Object.assign(info, { [LINE]: render(info.level, info.message as string) }) },
    transports: [new Stream({ stream })],
  });
  // A log that cannot be written is no reason to stop routing.
  stream.on('error', () => {});

  const perSecond = settings.level === 'debug' ? DEBUG_LINES_PER_SECOND : LINES_PER_SECOND;
  let allowance = LOG_BURST;
  let countedAt = performance.now();
  let skipped = 0;
  return (level, message) => {
    if (SYSLOG_PRIORITY[level] > SYSLOG_PRIORITY[settings.level]) return;
    const now = performance.now();
    allowance = Math.min(LOG_BURST, allowance + ((now - countedAt) / 1000) * perSecond);
    countedAt = now;
    // The line that says what was left out is paid for too.
    const cost = skipped > 0 ? 2 : 1;
    if (allowance < cost) return void skipped++;
    allowance -= cost;
    if (skipped > 0) logger.log({ level: 'warn', message: `${skipped} lines were left out, as they came too fast` });
    skipped = 0;
    logger.log({ level, message: printable(secrets.hide(message).slice(0, LONGEST_MESSAGE)) });
  };
}
