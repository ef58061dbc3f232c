import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { Chore } from '../chore.js';
import type { Host } from '../host.js';
import { MissingToolError, toolEnvironment } from '../run-tool.js';

/** dnsmasq gives up on a bad option or a port in use well within this. */
const SETTLE_MS = 1000;
const POLL_MS = 20;
const STOP_MS = 2000;
/** Only a parent is told when a process ends. */
const ADOPTED_CHECK_MS = 2000;

/** Keeps one dnsmasq running with the options that are wanted, or none. It outlasts the agent, and the next adopts it. */
export class Dnsmasq {
  private readonly chore: Chore;
  private readonly pidFile: string;
  private wanted: string[] | null = null;
  private watch: NodeJS.Timeout | undefined;
  private identity: string | null = null;

  constructor(private readonly host: Host) {
    this.pidFile = join(host.config.node.runDir, 'dnsmasq.pid');
    this.chore = new Chore('DHCP and DNS', host.troubles, () => this.supervise());
  }

  /** A new `interfaceIndex` restarts it too, since its sockets are tied to the interface. */
  set(options: string[] | null, interfaceIndex: number | undefined): void {
    const identity = JSON.stringify([options, interfaceIndex]);
    if (identity === this.identity) return;
    this.identity = identity;
    this.wanted = options;
    void this.chore.request();
  }

  close(): Promise<void> {
    clearInterval(this.watch);
    return this.chore.stop();
  }

  private async supervise(): Promise<void> {
    const { wanted, identity } = this;
    const [started, runsAs] = readOr(this.pidFile).split('\n');
    const [pid, startTime] = started.split(' ');
    // The start time tells the process from a later one with the same number.
    const alive = (): boolean => Boolean(startTime) && startTimeOf(Number(pid)) === startTime;
    clearInterval(this.watch);
    if (wanted && runsAs === identity && alive()) {
      this.watch = setInterval(() => alive() || void this.chore.request(), ADOPTED_CHECK_MS).unref();
      return;
    }
    await end(Number(pid), alive);
    rmSync(this.pidFile, { force: true });
    if (wanted) await this.start(wanted, identity);
  }

  private async start(options: string[], identity: string | null): Promise<void> {
    const child = spawn('dnsmasq', options, { env: toolEnvironment(), stdio: ['ignore', 'ignore', 'pipe'] });
    await once(child, 'spawn').catch((error: NodeJS.ErrnoException) => {
      const why = error.code === 'ENOENT' ? new MissingToolError('dnsmasq').message : error.message;
      throw new Error(`no DHCP or DNS: ${why}, or set dhcp and dns to no in [lan]`);
    });
    let lastWords = '';
    child.stderr.setEncoding('utf8').on('data', (text: string) => {
      for (const line of text.split('\n').filter(Boolean)) this.host.log('debug', (lastWords = line));
    });
    const ended = new Promise<true>((resolve) => child.on('close', () => resolve(true)).on('error', () => {}));
    writeFileSync(this.pidFile, `${child.pid} ${startTimeOf(child.pid!)}\n${identity}`, { mode: 0o600 });

    if (await Promise.race([ended, sleep(SETTLE_MS, false)])) {
      const cure = /in use/.test(lastWords) ? '; stop the other server, or set dhcp or dns to no in [lan]' : '';
      throw new Error(`no DHCP or DNS: ${lastWords || 'dnsmasq ended at once'}${cure}`);
    }
    void ended.then(() => {
      if (this.wanted !== options) return;
      this.host.log('warn', `dnsmasq ended (${child.signalCode ?? lastWords}), and is started again`);
      void this.chore.request();
    });
  }
}

async function end(pid: number, alive: () => boolean): Promise<void> {
  for (const signal of ['SIGTERM', 'SIGKILL']) {
    if (alive()) process.kill(pid, signal);
    for (let waited = 0; alive() && waited < STOP_MS; waited += POLL_MS) await sleep(POLL_MS);
  }
}

/** Null if the process has ended. */
function startTimeOf(pid: number): string | null {
  const stat = readOr(`/proc/${pid}/stat`);
  const fields = stat.slice(stat.lastIndexOf(')') + 2).split(' ');
  return fields[0] === 'Z' ? null : (fields[19] ?? null);
}

function readOr(path: string): string {
  try {
    return readFileSync(path, 'utf8');
  } catch {
    return '';
  }
}
