import type { NetworkEvent } from '../../../netlink-binding/index.js';
import { messageOf } from '../../../text/input-error.js';
import { Chore } from '../host/chore.js';
import type { Host } from '../host/host.js';
import { readRunFile, writeRunFile } from '../host/run-file.js';
import { tc } from './tc.js';

/** A script's changes come in a row, and two programs that fight over a queue must not spin. */
const SETTLE_MS = 300;
const PART = /qdisc (cake|tbf|htb) \S+ root|mirred \(Egress Redirect to device rooftop/g;

export interface QueueKind<Wanted> {
  /** Such as "the LAN's limit". */
  subject: string;
  trouble(why: string): string;
  /** The file in `run_dir` by which a restarted agent knows queues that are still right, and leaves them alone. */
  file?: string;
  /** Null removes everything, and must need no `tc` if there is nothing to remove. */
  install(wanted: Wanted | null): Promise<void>;
  /**
   * The interfaces that it touches, the `tc` commands that show what it has put there, and the least number of shaping
   * queues and redirecting filters that those must show.
   */
  traces(wanted: Wanted): { interfaces: string[]; shows: string[]; parts: number };
}

interface Installed<Wanted> {
  wanted: Wanted | null;
  listing: string | null;
}

/** Keeps a set of queues as they are wanted. They come back if anything changes them, and stay when it closes. */
export class Keeper<Wanted> {
  private readonly chore: Chore;
  /** Undefined until it is first set. */
  private wanted: Wanted | null | undefined;
  private installed: Installed<Wanted> | null = null;
  /** What the last agent left; null once it has been looked at. */
  private left: Partial<Installed<Wanted>> | null;
  private timer: NodeJS.Timeout | undefined;
  private unwatch: (() => void) | undefined;

  constructor(
    private readonly host: Host,
    private readonly kind: QueueKind<Wanted>,
  ) {
    this.left = kind.file ? readRunFile(host, kind.file) : null;
    this.chore = new Chore(kind.subject, host.troubles, () =>
      this.keep().catch((error: unknown) => Promise.reject(new Error(kind.trouble(messageOf(error))))),
    );
  }

  async set(wanted: Wanted | null): Promise<void> {
    if (JSON.stringify(wanted) === JSON.stringify(this.wanted)) return;
    this.wanted = wanted;
    await this.chore.request();
  }

  notice(event: NetworkEvent): void {
    if (!this.wanted) return;
    const isOurs =
      event.type === 'interface' && this.kind.traces(this.wanted).interfaces.includes(event.interface.name);
    if (isOurs || event.type === 'overflow') this.doubt();
  }

  async close(): Promise<void> {
    await this.chore.stop();
    this.unwatch?.();
    clearTimeout(this.timer);
  }

  private doubt(): void {
    // After a failure the chore's own retries set the pace, since each try makes events.
    if (this.timer || !this.installed?.wanted) return;
    this.timer = setTimeout(() => {
      this.timer = undefined;
      void this.chore.request();
    }, SETTLE_MS);
  }

  private async keep(): Promise<void> {
    const { wanted = null, installed, kind } = this;
    if (wanted === installed?.wanted) {
      if (wanted === null || installed.listing === (await this.list(wanted).catch(() => null))) return;
      this.warn();
    }
    this.installed = null;
    if (wanted) this.unwatch ??= this.host.kernel.watchQueues(() => this.doubt());
    if (wanted && (await this.adopt(wanted))) return;
    await kind.install(wanted);
    const listing = wanted && (await this.list(wanted));
    // What was removed meanwhile would otherwise pass for the way that things should be.
    if (wanted && (listing?.match(PART)?.length ?? 0) < kind.traces(wanted).parts) {
      this.warn();
      throw new Error('something removed its queues while they were being made');
    }
    this.installed = { wanted, listing };
    if (wanted && kind.file) writeRunFile(this.host, kind.file, this.installed);
  }

  private async adopt(wanted: Wanted): Promise<boolean> {
    const { left } = this;
    this.left = null;
    if (JSON.stringify(left?.wanted) !== JSON.stringify(wanted)) return false;
    const listing = await this.list(wanted).catch(() => null);
    if (listing === null || listing !== left?.listing) return false;
    this.installed = { wanted, listing };
    return true;
  }

  private warn(): void {
    this.host.log('warn', `something changed the queues for ${this.kind.subject}, so they are set up again`);
  }

  private async list(wanted: Wanted): Promise<string> {
    const { interfaces, shows } = this.kind.traces(wanted);
    const links = await Promise.all(interfaces.map((name) => this.host.kernel.interface(name)));
    // A detour that is down drops all that is sent to it.
    const states = links.map((link) => (link?.kind === 'ifb' ? link.flags.up : link?.index));
    return states.join() + (await tc(...shows)).replace(/(refcnt|direct_packets_stat) \d+/g, '');
  }
}
