import type { Network } from '../../../netlink-binding/index.js';
import { messageOf } from '../../../text/input-error.js';
import { Chore } from './chore.js';
import type { Log } from './log.js';
import { plainName, runTool } from './run-tool.js';
import type { Troubles } from './troubles.js';

/** A firewall's reload is many changes in a row, and two programs that fight over a table must not spin. */
const SETTLE_MS = 300;

interface Surroundings {
  log: Log;
  troubles: Troubles;
  kernel: Network;
}

export interface TableKind {
  family: 'ip' | 'ip6' | 'inet' | 'arp';
  /** It starts with `rooftop`. */
  name: string;
  /** What the table does, such as "NAT". */
  subject: string;
  /** Words the trouble if `nft` fails. Without it, the mesh can do without the table and only the log says so. */
  trouble?(why: string): string;
  /** Its sets hold what must outlast new rules and a restart. Its rules must then always have the same chains. */
  keepsSets?: boolean;
  /** Called after each try to load it. */
  onLoad?(): void;
}

/** Interface names as an nftables set. There must be at least one. */
export function nameSet(names: readonly string[]): string {
  return `{ ${names.map((name) => `"${plainName(name)}"`).join(', ')} }`;
}

/** An nftables table that is ours alone. It comes back if anything changes it, and stays when it closes. */
export class Table {
  /** Whether the last try put its rules in the kernel. */
  holds = false;
  private readonly chore: Chore;
  /** Undefined until it is first set. */
  private wanted: string | null | undefined;
  /** Its own changes that the kernel has yet to report. */
  private unreported = 0;
  private timer: NodeJS.Timeout | undefined;
  private warned = false;

  constructor(
    private readonly host: Surroundings,
    private readonly kind: TableKind,
  ) {
    this.chore = new Chore(kind.subject, host.troubles, () =>
      this.load()
        .catch((error) => this.fail(error))
        .finally(kind.onLoad),
    );
  }

  /** `rules` are what stands between the table's braces. Null removes it. */
  async set(rules: string | null): Promise<void> {
    if (rules === this.wanted) return;
    this.wanted = rules;
    await this.chore.request();
  }

  /** Runs `nft` commands that change this table, as one transaction, which is not taken for another program's. */
  async change(commands: string[]): Promise<void> {
    this.unreported++;
    await runTool('nft', ['-f', '-'], `${commands.join('\n')}\n`).catch((error: unknown) => {
      this.unreported = 0;
      throw error;
    });
  }

  /** Takes the name of a table that has changed, or null if any may have. */
  notice(table: string | null): void {
    const { name, subject } = this.kind;
    if (table !== null && table !== name) return;
    const isOwn = table !== null && this.unreported > 0;
    this.unreported = isOwn ? this.unreported - 1 : 0;
    if (isOwn || !this.wanted || this.timer) return;
    this.timer = setTimeout(() => {
      this.timer = undefined;
      if (table) this.host.log('warn', `something changed the nftables table ${name}, so ${subject} is set up again`);
      void this.chore.request();
    }, SETTLE_MS);
  }

  close(): Promise<void> {
    clearTimeout(this.timer);
    return this.chore.stop();
  }

  private async load(): Promise<void> {
    const { wanted } = this;
    const table = `table ${this.kind.family} ${this.kind.name}`;
    if (!wanted && !(await this.host.kernel.tables()).includes(this.kind.name)) return;
    // One transaction, so the old rules hold until the new ones do.
    const after = (clearing: 'flush' | 'delete'): Promise<void> =>
      this.change([`add ${table}`, `${clearing} ${table}`, ...(wanted ? [`${table} {\n${wanted}\n}`] : [])]);
    // Another release may have left sets of another shape.
    await (wanted && this.kind.keepsSets ? after('flush').catch(() => after('delete')) : after('delete'));
    this.holds = Boolean(wanted);
    this.warned = false;
  }

  private fail(error: unknown): void {
    this.holds = false;
    // A node without nftables has no table to remove.
    if (!this.wanted) return;
    if (this.kind.trouble) throw new Error(this.kind.trouble(messageOf(error)));
    if (!this.warned) this.host.log('warn', `the node runs without ${this.kind.subject}: ${messageOf(error)}`);
    this.warned = true;
  }
}

/** All the daemon's tables, and the watch on them. */
export class Tables {
  private readonly all: Table[] = [];
  private onOther: () => void = () => {};

  constructor(private readonly host: Surroundings) {
    try {
      host.kernel.watchTables((name) => {
        for (const table of this.all) table.notice(name);
        if (!name?.startsWith('rooftop')) this.onOther();
      });
    } catch (error) {
      host.log('debug', `this kernel does not report changes to nftables: ${messageOf(error)}`);
    }
  }

  add(kind: TableKind): Table {
    const table = new Table(this.host, kind);
    this.all.push(table);
    return table;
  }

  /** Calls `listener` when a table changes that is not Rooftop's. */
  followOthers(listener: () => void): void {
    this.onOther = listener;
  }

  async close(): Promise<void> {
    await Promise.all(this.all.map((table) => table.close()));
  }
}
