import { setTimeout as sleep } from 'node:timers/promises';
import { messageOf } from '../../../text/input-error.js';
import { Chore } from '../host/chore.js';
import type { Host } from '../host/host.js';
import { Program } from '../host/program.js';

/** dnsmasq gives up on a bad option or a port in use well within this. */
const SETTLE_MS = 1000;
/** Only a parent is told when a process ends. */
const ADOPTED_CHECK_MS = 2000;

export interface DnsmasqKind {
  /** Tells apart those that run side by side. */
  name: string;
  subject: string;
  /** What its failure means, and the setting that does without it. */
  loss: string;
  otherwise: string;
  /** Its output, which may name devices, is kept out of the log. */
  discreet?: boolean;
  /** Called after each time that it has started. */
  onStart?(): void;
}

export const HOUSE: DnsmasqKind = {
  name: 'dnsmasq',
  subject: 'DHCP and DNS',
  loss: 'no DHCP or DNS',
  otherwise: 'set dhcp and dns to no in [lan]',
};

/** Keeps one dnsmasq running with the options that are wanted, or none. It outlasts the agent, and the next adopts it. */
export class Dnsmasq {
  private readonly chore: Chore;
  private readonly program: Program;
  private wanted: string[] | null = null;
  private watch: NodeJS.Timeout | undefined;
  private purpose = '';

  constructor(
    private readonly host: Host,
    private readonly kind = HOUSE,
  ) {
    const { name, subject, discreet } = kind;
    this.program = new Program(discreet ? { config: host.config, log: () => {} } : host, 'dnsmasq', name);
    this.chore = new Chore(subject, host.troubles, () => this.supervise());
  }

  get isRunning(): boolean {
    return this.program.purpose === this.purpose;
  }

  /** New interface `indexes` restart it too, since its sockets are tied to the interfaces. */
  async set(options: string[] | null, ...indexes: (number | undefined)[]): Promise<void> {
    const purpose = JSON.stringify([options, ...indexes]);
    if (purpose === this.purpose) return;
    this.purpose = purpose;
    this.wanted = options;
    await this.chore.request();
  }

  async close(): Promise<void> {
    await this.chore.stop();
    // After a reload, its end is the next agent's business.
    this.wanted = null;
    clearInterval(this.watch);
  }

  private async supervise(): Promise<void> {
    const { wanted, purpose, program } = this;
    clearInterval(this.watch);
    if (wanted && program.purpose === purpose) {
      this.watch = setInterval(() => program.purpose ?? void this.chore.request(), ADOPTED_CHECK_MS).unref();
      return;
    }
    await program.end();
    if (wanted) await this.start(wanted, purpose);
  }

  private async start(options: string[], purpose: string): Promise<void> {
    const { subject, loss, otherwise, discreet, onStart } = this.kind;
    const { lines, ended } = await this.program.start(options, purpose).catch((error: unknown) => {
      throw new Error(`${loss}: ${messageOf(error)}, or ${otherwise}`);
    });
    if (await Promise.race([ended.then(() => true), sleep(SETTLE_MS, false)])) {
      const why = lines.at(-1) ?? 'dnsmasq ended at once';
      const cure = /in use/.test(why) ? `; stop the other server, or ${otherwise}` : '';
      throw new Error(`${loss}: ${why}${cure}`);
    }
    void ended.then((signal) => {
      if (this.wanted !== options) return;
      const why = signal ?? (discreet ? `that for ${subject}` : lines.at(-1));
      this.host.log('warn', `dnsmasq ended (${why}), and is started again`);
      void this.chore.request();
    });
    onStart?.();
  }
}
