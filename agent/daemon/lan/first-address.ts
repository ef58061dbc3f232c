import { overlapsAny } from '../../../modules/ipv4.js';
import type { Interface } from '../../../netlink-binding/index.js';
import type { Host } from '../host/host.js';
import { addLobbyAddress, lobbyAddressOf, readLeases } from './lobby.js';

/**
 * How long to wait for a plan first, since a lobby lease keeps a device off the Internet until it renews: where a phone
 * may have the address already, where the node is alone, and where a plan is on its way. A saved plan comes at once.
 */
const PATIENCE_MS = { held: 2000, alone: 15_000, expecting: 45_000 };
/** A lease, and the minute for which a browser remembers a name. */
const LINGER_MS = 180_000;

/** The LAN port's lobby address. It stays for a while after the plan, which comes just when an antenna is being aimed. */
export class FirstAddress {
  /** In CIDR form; null while the port has none. */
  address: string | null = null;
  private state: 'awaiting-plan' | 'unplanned' | 'lingering' | 'over' = 'awaiting-plan';
  private waitedMs = 0;
  private readonly timers: NodeJS.Timeout[] = [];

  /** Calls `onDue` when `follow` has more to do. */
  constructor(
    private readonly host: Host,
    private readonly expectsPlan: () => boolean,
    private readonly onDue: () => void,
  ) {}

  start(): void {
    if (this.state !== 'awaiting-plan') return;
    for (const milliseconds of Object.values(PATIENCE_MS))
      this.after(milliseconds, () => (this.waitedMs = milliseconds));
  }

  /** `planned` is the port's address in the plan, if there is one yet. */
  async follow(port: Interface | null, givesLeases: boolean, planned: string | undefined): Promise<void> {
    const { host } = this;
    if (!port || (this.state === 'over' && !this.address)) return void (this.address = null);
    let held = await lobbyAddressOf(host, port, planned);
    if (planned && (this.state === 'awaiting-plan' || this.state === 'unplanned')) {
      this.close();
      const isUsed = readLeases(host)?.some((lease) => held && overlapsAny(lease, [held]));
      this.state = isUsed ? 'lingering' : 'over';
      if (isUsed) this.after(LINGER_MS, () => (this.state = 'over'));
    }
    if (this.state === 'awaiting-plan' && this.waitedMs > 0) {
      const patience = held ? 'held' : this.expectsPlan() ? 'expecting' : 'alone';
      if (this.waitedMs >= PATIENCE_MS[patience]) this.state = 'unplanned';
    }
    const isWanted = givesLeases && this.state !== 'over';
    if (held && !isWanted) await host.kernel.deleteAddress(port.name, held);
    if (isWanted && this.state === 'unplanned') held ??= await addLobbyAddress(host, port);
    this.address = isWanted && this.state !== 'awaiting-plan' ? held : null;
  }

  close(): void {
    this.timers.forEach(clearTimeout);
  }

  private after(milliseconds: number, change: () => void): void {
    this.timers.push(setTimeout(() => (change(), this.onDue()), milliseconds));
  }
}
