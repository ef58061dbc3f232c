import { chmodSync, mkdirSync, readFileSync, renameSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { Chore } from '../host/chore.js';
import type { Host } from '../host/host.js';
import { nodeNames, type Named } from './node-names.js';

/** A restarted agent knows only itself at first, so the names that it finds stay for this long. */
const RELEARN_MS = 60_000;

/** Keeps the nodes' names in `run_dir`, in a folder that dnsmasq watches: a change needs no restart and no flash. */
export class NamesFile {
  readonly folder: string;
  private readonly chore: Chore;
  private readonly timer: NodeJS.Timeout;
  private nodes: Named[] = [];
  private inherited: [name: string, address: string][];

  constructor(private readonly host: Pick<Host, 'config' | 'troubles'>) {
    this.folder = join(host.config.node.runDir, 'names');
    this.chore = new Chore("the nodes' names", host.troubles, async () => this.write());
    this.inherited = [...this.read().matchAll(/^(\S+) (\S+)$/gm)].map(([, address, name]) => [name, address]);
    this.timer = setTimeout(() => {
      this.inherited = [];
      void this.chore.request();
    }, RELEARN_MS).unref();
  }

  follow(fleet: Named[]): void {
    const nodes = fleet.map(({ id, name, online, lan }) => ({ id, name, online, lan }));
    if (JSON.stringify(nodes) === JSON.stringify(this.nodes)) return;
    this.nodes = nodes;
    void this.chore.request();
  }

  /** dnsmasq looks for the folder only as it starts, and reads it after it has dropped root. */
  prepare(): void {
    const { runDir } = this.host.config.node;
    if (!mkdirSync(this.folder, { recursive: true })) return;
    chmodSync(this.folder, 0o755);
    chmodSync(runDir, statSync(runDir).mode | 0o011);
  }

  close(): Promise<void> {
    clearTimeout(this.timer);
    return this.chore.stop();
  }

  private write(): void {
    const names = new Map([...this.inherited, ...nodeNames(this.nodes)]);
    const text = [...names].map(([name, address]) => `${address} ${name}\n`).join('');
    if (text === this.read()) return;
    this.prepare();
    // It ignores a name that begins with a dot.
    const draft = join(this.folder, '.new');
    writeFileSync(draft, text);
    chmodSync(draft, 0o644);
    renameSync(draft, join(this.folder, 'hosts'));
  }

  private read(): string {
    try {
      return readFileSync(join(this.folder, 'hosts'), 'utf8');
    } catch {
      return '';
    }
  }
}
