import { mkdir, readFile, rename, stat } from 'node:fs/promises';
import { dirname, join } from 'node:path';
import { messageOf } from '../../text/input-error.js';
import { sha256Of } from '../../text/sha256.js';
import { parseIdentities } from '../identity/stored.js';
import { parseSavedState } from '../protocol/saved-state.js';
import { NewerStateError } from '../protocol/stored-file.js';
import { Chore } from './host/chore.js';
import type { Host } from './host/host.js';
import { replaceFile } from './host/files.js';

/** Far more than the state of the largest network. */
const LARGEST_STATE_BYTES = 16 * 2 ** 20;

const CAUSES: Record<string, string> = {
  ENOSPC: 'the disk is full; free some space',
  EDQUOT: 'the disk quota is used up; free some space',
  EROFS: 'the disk is read-only; mount it for writing, or move state_dir',
  EACCES: 'permission is denied; check the owner of state_dir',
  EIO: 'the disk reports errors; replace it',
};

const FILES = {
  state: { parse: parseSavedState, risk: "a restart may change this node's addresses" },
  identity: { parse: parseIdentities, risk: 'this node may have to be admitted again after a restart' },
};

/** The agent's memory across restarts. No fault of the disk stops the agent, and none leaves half a file. */
export class StateFile {
  private readonly path: string;
  private readonly chore: Chore;
  private wanted = '';
  private onDisk: string | null = null;
  /** Where a file that cannot be used must go before anything is written in its place. */
  private aside: string | null = null;

  constructor(
    directory: string,
    private readonly host: Pick<Host, 'log' | 'troubles'>,
    private readonly kind: keyof typeof FILES = 'state',
  ) {
    this.path = join(directory, `${kind}.json`);
    this.chore = new Chore(`the ${kind} file`, host.troubles, () => this.write());
  }

  /** Null if the node must start afresh. */
  async load(): Promise<string | null> {
    let text = '';
    try {
      const file = await stat(this.path);
      if (!file.isFile() || file.size > LARGEST_STATE_BYTES) throw new Error('it is not a state file');
      text = await readFile(this.path, 'utf8');
      FILES[this.kind].parse(text);
      return (this.onDisk = text);
    } catch (error) {
      if (codeOf(error) === 'ENOENT' || codeOf(error) === 'ENOTDIR') return null;
      const newer = error instanceof NewerStateError;
      // A later version's file is worth keeping for good; of damaged ones, the last is enough.
      const tag = sha256Of(text).slice(0, 8);
      this.aside = `${this.path}.${newer ? `newer-${tag}` : 'damaged'}`;
      const what = newer ? 'comes from a later version of Rooftop' : `is damaged (${messageOf(error)})`;
      this.host.log('warn', `${this.path} ${what}; it is set aside as ${this.aside}, and this node starts afresh`);
      // If this fails, the first save tries again and reports it.
      await this.setAside().catch(() => {});
      return null;
    }
  }

  save(state: string): Promise<void> {
    this.wanted = state;
    return this.chore.request();
  }

  async close(): Promise<void> {
    if (this.wanted) void this.chore.request();
    await this.chore.stop();
  }

  private async setAside(): Promise<void> {
    if (this.aside === null) return;
    await rename(this.path, this.aside).catch((error: unknown) => {
      if (codeOf(error) !== 'ENOENT') throw error;
    });
    this.aside = null;
  }

  private async write(): Promise<void> {
    const state = this.wanted;
    if (state === this.onDisk) return;
    try {
      await this.setAside();
      await mkdir(dirname(this.path), { recursive: true, mode: 0o700 });
      await replaceFile(this.path, state);
      this.onDisk = state;
    } catch (error) {
      const cause = CAUSES[codeOf(error) ?? ''] ?? messageOf(error);
      throw new Error(`cannot save ${this.path}: ${cause}. Until then ${FILES[this.kind].risk}`);
    }
  }
}

function codeOf(error: unknown): string | undefined {
  return (error as NodeJS.ErrnoException).code;
}
