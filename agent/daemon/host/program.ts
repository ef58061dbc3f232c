import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import type { Host } from './host.js';
import { requireTool, toolEnvironment } from './run-tool.js';
import { textOf } from './files.js';

const POLL_MS = 20;
const STOP_MS = 2000;
const KEPT_LINES = 16;
const IGNORING_SIGPIPE = ['/bin/sh', '-c', 'trap "" PIPE; exec "$@"', 'sh'];

export interface Child {
  /** Its last few lines of output. */
  lines: string[];
  /** Gives the signal that ended it, if one did. */
  ended: Promise<string | null>;
  /** Only for one that can go `unheard`. */
  stopListening(): void;
}

/** A program that runs beside the agent. It is noted in `run_dir`, so that the next agent can adopt it or end it. */
export class Program {
  private readonly pidFile: string;

  constructor(
    private readonly host: Pick<Host, 'config' | 'log'>,
    private readonly program: string,
    name = program,
  ) {
    this.pidFile = join(host.config.node.runDir, `${name}.pid`);
  }

  /** What it was started for; null if it is not running. */
  get purpose(): string | null {
    return this.find()?.purpose ?? null;
  }

  /** `unheard` is for a program that would die of SIGPIPE at its first word after this process has gone. */
  async start(args: string[], purpose: string, output?: 'unheard'): Promise<Child> {
    requireTool(this.program);
    const [command, ...words] = [...(output ? IGNORING_SIGPIPE : []), this.program, ...args];
    const child = spawn(command, words, { env: toolEnvironment(), stdio: ['ignore', 'pipe', 'pipe'] });
    await once(child, 'spawn');
    const lines: string[] = [];
    const pipes = [child.stdout, child.stderr];
    for (const pipe of pipes) {
      pipe.setEncoding('utf8').on('data', (text: string) => {
        for (const line of text.split('\n').filter(Boolean)) {
          this.host.log('debug', line);
          if (lines.push(line) > KEPT_LINES) lines.shift();
        }
      });
    }
    const ended = new Promise<string | null>((resolve) =>
      child.on('close', (_, signal) => resolve(signal)).on('error', () => {}),
    );
    writeFileSync(this.pidFile, `${child.pid} ${startTimeOf(child.pid!)}\n${purpose}`, { mode: 0o600 });
    return { lines, ended, stopListening: () => pipes.forEach((pipe) => pipe.destroy()) };
  }

  async end(): Promise<void> {
    for (const signal of ['SIGTERM', 'SIGKILL']) {
      const running = this.find();
      if (running) process.kill(running.pid, signal);
      for (let waited = 0; this.find() && waited < STOP_MS; waited += POLL_MS) await sleep(POLL_MS);
    }
    rmSync(this.pidFile, { force: true });
  }

  private find(): { pid: number; purpose: string } | null {
    const [started, purpose = ''] = (textOf(this.pidFile) ?? '').split('\n');
    const [pid, startTime] = started.split(' ');
    // The start time tells the process from a later one with the same number.
    return startTime && startTimeOf(Number(pid)) === startTime ? { pid: Number(pid), purpose } : null;
  }
}

/** Null if the process has ended. */
function startTimeOf(pid: number): string | null {
  const stat = textOf(`/proc/${pid}/stat`) ?? '';
  const fields = stat.slice(stat.lastIndexOf(')') + 2).split(' ');
  return fields[0] === 'Z' ? null : (fields[19] ?? null);
}
