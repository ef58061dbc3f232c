import { setTimeout as sleep } from 'node:timers/promises';
import { messageOf } from '../../../text/input-error.js';
import { Chore } from '../chore.js';
import type { Host } from '../host.js';
import { Program } from '../program.js';

/** dnsmasq gives up on a bad option or a port in use well within this. */
const SETTLE_MS = 1000;
/** Only a parent is told when a process ends. */
const ADOPTED_CHECK_MS = 2000;

/** Keeps one dnsmasq running with the options that are wanted, or none. It outlasts the agent, and the next adopts it. */
export class Dnsmasq {
  private readonly chore: Chore;
  private readonly program: Program;
  private wanted: string[] | null = null;
  private watch: NodeJS.Timeout | undefined;
  private purpose = '';

  /** `name` tells apart those that run side by side. */
  constructor(
    private readonly host: Host,
    name = 'dnsmasq',
  ) {
    this.program = new Program(host, 'dnsmasq', name);
    this.chore = new Chore('DHCP and DNS', host.troubles, () => this.supervise());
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
    const { lines, ended } = await this.program.start(options, purpose).catch((error: unknown) => {
      throw new Error(`no DHCP or DNS: ${messageOf(error)}, or set dhcp and dns to no in [lan]`);
    });
    if (await Promise.race([ended.then(() => true), sleep(SETTLE_MS, false)])) {
      const why = lines.at(-1) ?? 'dnsmasq ended at once';
      const cure = /in use/.test(why) ? '; stop the other server, or set dhcp or dns to no in [lan]' : '';
      throw new Error(`no DHCP or DNS: ${why}${cure}`);
    }
    void ended.then((signal) => {
      if (this.wanted !== options) return;
      this.host.log('warn', `dnsmasq ended (${signal ?? lines.at(-1)}), and is started again`);
      void this.chore.request();
    });
  }
}
