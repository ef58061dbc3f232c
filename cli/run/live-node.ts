import { existsSync } from 'node:fs';
import { setTimeout as sleep } from 'node:timers/promises';
import { isDeepStrictEqual } from 'node:util';
import { loadConfig } from '../../agent/config/load.js';
import { lanCableOf } from '../../agent/config/ports.js';
import type { Config } from '../../agent/config/types.js';
import type { Host } from '../../agent/daemon/host/host.js';
import type { Port } from '../../agent/daemon/lan/dnsmasq-options.js';
import type { Log } from '../../agent/daemon/host/log.js';
import { Turns } from '../../netlink-binding/core/waiting.js';
import { messageOf } from '../../text/input-error.js';
import type { Blank } from './blank.js';
import { InstallerPage } from './installer-page.js';
import { clearLeftWifi, hasNeighbour, whenLonely } from './lonely.js';
import type { PageOwner } from './page-owner.js';
import { startRun, type Run } from './run.js';
import type { WifiOffer } from './wifi-offer.js';

const SUBJECT = 'the config';
/** The phone must have its answer before its network changes. */
const ANSWER_MS = 700;

/**
 * What this process runs: set-up until there is a config, and then the agent. The set-up Wi-Fi may run beside either.
 * Changes take turns. A reload is a restart inside the process, which can go back where a new process could not.
 */
export class LiveNode implements PageOwner {
  run: Run | null = null;
  failure: string | null = null;
  private blank: Blank | null = null;
  private wifi: WifiOffer | null = null;
  /** That of the last agent or set-up to start. */
  private host!: Pick<Host, 'config' | 'log' | 'troubles'>;
  private readonly turns = new Turns();
  private readonly page = new InstallerPage(this);
  private readonly stopping = new AbortController();

  constructor(
    readonly file: string,
    private readonly software: string,
  ) {}

  get config(): Config {
    return this.host.config;
  }

  get troubles(): Host['troubles'] {
    return this.host.troubles;
  }

  get doors(): Port[] {
    const cabled = this.run?.daemon.whereabouts.doors ?? this.blank?.ports.doors ?? [];
    return this.wifi ? [...cabled, this.wifi.door] : cabled;
  }

  get lent(): string | null {
    return this.wifi?.door.name ?? null;
  }

  readonly log: Log = (level, message) => this.host.log(level, message);

  async start(offersSetup: boolean): Promise<void> {
    if (offersSetup && !existsSync(this.file)) return this.startBlank();
    await this.startAgent(loadConfig(this.file));
    await this.clearLeftWifi();
    whenLonely(this, this.stopping.signal, () => this.later(() => this.startWifi()));
  }

  reload(): Promise<void> {
    return this.turns.take(() => this.takeUp());
  }

  stop(): Promise<void> {
    this.stopping.abort();
    return this.turns.take(async () => {
      await Promise.all([this.page.close(), this.run?.stop(), this.blank?.close(null), this.wifi?.close()]);
    });
  }

  adopt(undo: () => void, overWifi: boolean): void {
    this.later(async () => {
      await sleep(ANSWER_MS);
      await this.takeUp(undo, overWifi);
      this.noteWifiUse();
    });
  }

  noteWifiUse(): void {
    this.wifi?.noteUse(this.run !== null);
  }

  endWifi(): void {
    this.later(async () => {
      if (!this.wifi) return;
      await sleep(ANSWER_MS);
      await this.aroundRestart(() => this.closeWifi());
    });
  }

  /** A failure here leaves no agent running, so it ends the process, which the system then starts again. */
  private later(change: () => Promise<void>): void {
    this.turns
      .take(async () => (this.stopping.signal.aborted ? undefined : change()))
      .catch((error: unknown) => process.emit('uncaughtException', error as Error));
  }

  /** Moves to the config in the file, or else stays with what was running. */
  private async takeUp(undo?: () => void, keepsWifi = this.run !== null): Promise<void> {
    const before = this.run?.config;
    if (!before && !existsSync(this.file)) return;
    let hasStopped = false;
    try {
      const config = loadConfig(this.file);
      this.failure = null;
      this.troubles.set(SUBJECT, null);
      const isSame = isDeepStrictEqual(config, before);
      if (before) this.log('info', isSame ? 'the config is as it was' : 'the config has changed, and is reloaded');
      if (isSame) return;
      hasStopped = true;
      await Promise.all([this.run?.stop(), this.blank?.close(lanCableOf(config))]);
      [this.run, this.blank] = [null, null];
      if (!keepsWifi) await this.closeWifi();
      await this.startAgent(config);
    } catch (error) {
      undo?.();
      if (hasStopped) await (before ? this.startAgent(before) : this.startBlank());
      this.failure = messageOf(error);
      if (undo) this.log('warn', `the new set-up did not start, so it was undone: ${this.failure}`);
      else this.troubles.set(SUBJECT, `the config was not reloaded, and a restart would fail: ${this.failure}`);
    }
  }

  private async startAgent(config: Config): Promise<void> {
    this.host = this.run = await startRun(config, this.software, this.lent, () => void this.page.follow());
    void this.page.follow();
  }

  private async startBlank(): Promise<void> {
    const { openBlank } = await import('./blank.js');
    const whileBlank = (change: () => Promise<void>) => (): void =>
      this.later(async () => (this.blank ? change() : undefined));
    this.blank = await openBlank(this.file, this.software, {
      moved: () => void this.page.follow(),
      written: whileBlank(() => this.takeUp()),
      uncabled: whileBlank(() => this.startWifi()),
    });
    this.host = this.blank.host;
    if (!this.wifi) await this.clearLeftWifi();
  }

  /** It waits until this process holds the control socket, since until then the Wi-Fi could be another agent's. */
  private async clearLeftWifi(): Promise<void> {
    await clearLeftWifi(this.host, (clear) => this.aroundRestart(clear));
  }

  private async startWifi(): Promise<void> {
    if (this.wifi) return;
    const { WifiOffer } = await import('./wifi-offer.js');
    const [{ config }, configured] = [this, this.run !== null];
    await this.aroundRestart(async () => {
      try {
        this.wifi = await WifiOffer.open(config, configured, () => this.endWifi());
      } catch (error) {
        this.log('warn', `there is no set-up Wi-Fi: ${messageOf(error)}`);
      }
    });
    const offer = this.wifi as WifiOffer | null;
    // A radio that cannot listen meanwhile is safer in the mesh.
    if (configured) offer?.yieldToMesh(config, () => hasNeighbour(this.run)).catch(() => this.endWifi());
  }

  private async closeWifi(): Promise<void> {
    const { wifi } = this;
    if (!wifi) return;
    this.wifi = null;
    await wifi.close();
    this.log('info', `the set-up Wi-Fi on ${wifi.door.name} is over`);
  }

  /** The agent, if there is one, is away while a radio changes hands. */
  private async aroundRestart(change: () => Promise<void>): Promise<void> {
    const { run } = this;
    await run?.stop();
    await change();
    await (run ? this.startAgent(run.config) : this.page.follow());
  }
}
