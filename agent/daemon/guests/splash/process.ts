import { fork, type ChildProcess } from 'node:child_process';
import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { logoFileOf } from '../../../settings/public-wifi/logo-file.js';
import type { Splash } from '../../../settings/types.js';
import type { Host } from '../../host/host.js';
import type { Admissions } from '../admissions.js';
import type { Content, FromPage, Question, ToPage } from './messages.js';

/** It has little to do, so it runs on V8's interpreter, and may not grow at the node's expense. */
const NODE_FLAGS = ['--jitless', '--max-old-space-size=48', '--max-semi-space-size=1'];
const RESTART_MS = 1000;

export interface Wanted {
  /** This node's own on the bridge, bare. */
  address: string;
  name: string;
  splash: Splash;
  offline: boolean;
}

/** Runs the splash page in a process without privileges, since it faces strangers. That process ends with the agent. */
export class SplashProcess {
  private child: ChildProcess | null = null;
  private wanted: Wanted | null = null;
  private lacksLogo = false;

  /** Calls `onEnd` if the process has ended by itself, and `set` should start another. */
  constructor(
    private readonly host: Pick<Host, 'config' | 'log'>,
    private readonly admissions: Pick<Admissions, 'admit' | 'secondsLeft'>,
    private readonly onEnd: () => void,
  ) {}

  async set(wanted: Wanted | null): Promise<void> {
    const before = this.wanted;
    if (wanted?.address !== before?.address) await this.close();
    this.wanted = wanted;
    if (!wanted) return;
    if (!this.child) await this.start(wanted.address);
    else if (JSON.stringify(wanted) !== JSON.stringify(before)) this.sendContent();
  }

  async close(): Promise<void> {
    const { child } = this;
    this.child = null;
    if (child?.kill('SIGKILL')) await once(child, 'exit');
  }

  private async start(address: string): Promise<void> {
    const child = fork(new URL('./child.js', import.meta.url), [address], {
      execArgv: NODE_FLAGS,
      env: {},
      serialization: 'advanced',
      stdio: ['ignore', 'ignore', 'ignore', 'ipc'],
    });
    this.child = child;
    const failure = await new Promise<string | null>((resolve) => {
      child.on('error', ({ message }) => resolve(message));
      child.on('exit', (code, signal) => resolve(`its process ended with ${signal ?? `status ${code}`}`));
      child.on('message', (message: FromPage) => {
        if (message === 'listening') resolve(null);
        else if ('failure' in message) resolve(message.failure);
        else void this.answer(message);
      });
      this.sendContent();
    });
    if (failure !== null) {
      await this.close();
      throw new Error(`the splash page cannot start: ${failure}`);
    }
    child.on('exit', () => {
      if (this.child !== child) return;
      this.child = null;
      this.host.log('warn', "the splash page's process ended, and is started again");
      setTimeout(this.onEnd, RESTART_MS).unref();
    });
  }

  private async answer({ id, address, accepts }: Question): Promise<void> {
    if (this.lacksLogo) this.sendContent();
    if (accepts) await this.admissions.admit(address);
    this.send({ id, secondsLeft: this.admissions.secondsLeft(address) });
  }

  private sendContent(): void {
    if (!this.wanted) return;
    const { name, splash, offline } = this.wanted;
    const logo = this.readLogo(splash);
    this.lacksLogo = splash.logo !== null && logo === null;
    this.send({ content: { name, text: splash.text, next: splash.next, logo, offline } });
  }

  private readLogo({ logo }: Splash): Content['logo'] {
    try {
      return logo && { type: logo.type, bytes: readFileSync(logoFileOf(this.host.config.node.stateDir, logo.sha256)) };
    } catch {
      return null;
    }
  }

  private send(message: ToPage): void {
    if (this.child?.connected) this.child.send(message, () => {});
  }
}
