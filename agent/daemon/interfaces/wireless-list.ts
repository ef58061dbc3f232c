import type { Interface, Radios, WirelessInterface } from '../../../netlink-binding/index.js';
import { messageOf } from '../../../text/input-error.js';
import type { Host } from '../host/host.js';
import { findClaims, type Claim } from './claims.js';

/** Which interfaces are wireless, and which of those are not the agent's to take. Asking means reading all of /proc. */
export class WirelessList {
  private found: WirelessInterface[] = [];
  private claims = new Map<string, Claim>();
  /** The state of the interfaces that others may be using, when the kernel was last asked; null if it must be again. */
  private asOf: string | null = null;

  constructor(
    private readonly host: Host,
    private readonly radios: Pick<Radios, 'inspect'>,
  ) {}

  has(name: string): boolean {
    return this.found.some((radio) => radio.name === name);
  }

  claimOn(name: string): Claim | undefined {
    return this.claims.get(name);
  }

  doubt(): void {
    this.asOf = null;
  }

  /** If the kernel cannot say, the last list stands, and the wired interfaces are not held up. */
  async update(links: Interface[]): Promise<void> {
    // A program may let go of a radio without any event.
    const awaited = this.claims.size > 0 && this.found.some(({ user }) => user);
    if (!awaited && this.asOf === this.summarise(links)) return;
    try {
      this.found = await this.radios.inspect();
      this.claims = findClaims(this.host.config, this.found, links);
      this.asOf = this.summarise(links);
      this.host.troubles.set('listing the radios', null);
    } catch (error) {
      this.asOf = null;
      this.host.troubles.set('listing the radios', messageOf(error));
    }
  }

  private summarise(links: Interface[]): string {
    const isOpen = (name: string): boolean => this.has(name) && this.host.config.interfaces.get(name)?.type !== 'radio';
    return links.map(({ index, name, flags, carrier }) => [index, name, isOpen(name) && [flags.up, carrier]]).join();
  }
}
