import { existsSync } from 'node:fs';
import { mkdir, readdir, readFile, rm } from 'node:fs/promises';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { Turns } from '../../../netlink-binding/core/waiting.js';
import { messageOf } from '../../../text/input-error.js';
import { sha256Of } from '../../../text/sha256.js';
import type { Config } from '../../config/types.js';
import { welcomesGuests } from '../../config/wifi.js';
import { logoFileOf, logoFolderOf } from '../../settings/public-wifi/logo-file.js';
import type { Fleet } from '../../topology/fleet.js';
import type { Host } from '../host/host.js';
import { replaceFile } from '../host/files.js';
import { askForLogo, sourcesOf } from './sources.js';

const SUBJECT = "the splash page's logo";
const REST_MS = { first: 1000, longest: 300_000 };
/** By then the rests have added up to about a minute. */
const ROUNDS_BEFORE_TROUBLE = 6;

function hashIn({ settings }: Fleet): string | null {
  return settings?.publicWifi?.splash?.logo?.sha256 ?? null;
}

/**
 * Holds the logo that the settings name. Every node does, with an access radio or not, so the logo spreads from
 * neighbour to neighbour, and a node that was off finds it next door.
 */
export class LogoKeeper {
  private readonly stateDir: string;
  private readonly turns = new Turns();
  private followed: { serial: number; sha256: string | null } | null = null;
  private search = new AbortController();
  private stopped = false;

  constructor(
    private readonly config: Config,
    private readonly host: Pick<Host, 'log' | 'troubles'>,
    private readonly fleet: () => Fleet,
  ) {
    this.stateDir = config.node.stateDir;
  }

  /** Takes up the settings in force, if they have changed. */
  async follow(): Promise<void> {
    const fleet = this.fleet();
    const [before, serial, sha256] = [this.followed, fleet.settings?.serial ?? 0, hashIn(fleet)];
    if (this.stopped || (serial === before?.serial && sha256 === before.sha256)) return;
    this.followed = { serial, sha256 };
    this.endSearch();
    if (sha256) void this.find(sha256, this.search.signal);
    // Settings may undo themselves, so the logo of those before stays. At a start it is not known which that is.
    if (before) await this.turns.take(() => this.keepOnly([sha256, before.sha256]));
  }

  /** Null unless it is here, and sound. */
  async read(sha256: string): Promise<Buffer | null> {
    if (!/^[0-9a-f]{64}$/.test(sha256)) return null;
    const picture = await readFile(logoFileOf(this.stateDir, sha256)).catch(() => null);
    return picture && sha256Of(picture) === sha256 ? picture : null;
  }

  async accept(picture: Buffer): Promise<void> {
    const sha256 = sha256Of(picture);
    if (sha256 !== hashIn(this.fleet())) throw new Error('the settings in force do not name this picture');
    await this.turns.take(async () => {
      if (await this.read(sha256)) return;
      await mkdir(logoFolderOf(this.stateDir), { recursive: true });
      await replaceFile(logoFileOf(this.stateDir, sha256), picture);
      this.host.log('info', `${SUBJECT} has arrived`);
    });
    if (sha256 === this.followed?.sha256) this.endSearch();
  }

  stop(): void {
    this.stopped = true;
    this.search.abort();
  }

  private endSearch(): void {
    this.search.abort();
    this.search = new AbortController();
    this.host.troubles.set(SUBJECT, null);
  }

  /** Asks other nodes, ever more rarely, until the logo is here or is no longer wanted. It never rejects. */
  private async find(sha256: string, signal: AbortSignal): Promise<void> {
    const { web, mesh } = this.config;
    for (let round = 0; !signal.aborted && !(await this.read(sha256)); round++) {
      let why = 'no node in reach has it; publish it again with --splash-logo';
      for (const address of sourcesOf(this.fleet(), mesh.pool)) {
        const picture = await askForLogo({ address, port: web.port }, sha256, signal);
        if (!picture) continue;
        try {
          return await this.accept(picture);
        } catch (error) {
          why = `it cannot be stored: ${messageOf(error)}`;
          break;
        }
      }
      if (signal.aborted) return;
      if (round >= ROUNDS_BEFORE_TROUBLE && welcomesGuests(this.config)) {
        this.host.troubles.set(SUBJECT, `the splash page lacks its logo: ${why}`);
      }
      const rest = Math.min(REST_MS.first * 2 ** round, REST_MS.longest);
      await sleep(rest, null, { signal, ref: false }).catch(() => {});
    }
  }

  private async keepOnly(hashes: (string | null)[]): Promise<void> {
    const folder = logoFolderOf(this.stateDir);
    if (!existsSync(folder)) return;
    const names = await readdir(folder);
    const old = names.filter((name) => !hashes.includes(name));
    // Without the folder, the next start loads none of this.
    const paths = old.length === names.length ? [folder] : old.map((name) => join(folder, name));
    for (const path of paths) await rm(path, { recursive: true, force: true });
  }
}
