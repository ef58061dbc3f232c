import { overlapsAny } from '../../../modules/ipv4.js';
import type { Interface } from '../../../netlink-binding/index.js';
import type { Host } from '../host.js';
import { addLobbyAddress, lobbyAddressOf, readLeases } from './lobby.js';

/** An agent that has saved a plan gives its addresses well within this, and the house must not notice a restart. */
const PLAN_DUE_MS = 2000;
/** A lease, and the minute for which a browser remembers a name. */
const LINGER_MS = 180_000;

/** The LAN port's lobby address. It stays for a while after the plan, which comes just when an antenna is being aimed. */
export class FirstAddress {
  /** In CIDR form; null while the port has none. */
  address: string | null = null;
  private state: 'awaiting-plan' | 'unplanned' | 'lingering' | 'over' = 'awaiting-plan';
  private timer: NodeJS.Timeout | undefined;

  /** Calls `onDue` when `follow` has more to do. */
  constructor(
    private readonly host: Host,
    private readonly onDue: () => void,
  ) {}

  start(): void {
    if (this.state === 'awaiting-plan') this.after(PLAN_DUE_MS, 'unplanned');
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
      if (isUsed) this.after(LINGER_MS, 'over');
    }
    const isWanted = givesLeases && this.state !== 'over';
    if (held && !isWanted) await host.kernel.deleteAddress(port.name, held);
    if (isWanted && this.state === 'unplanned') held ??= await addLobbyAddress(host, port);
    this.address = isWanted ? held : null;
  }

  close(): void {
    clearTimeout(this.timer);
  }

  private after(milliseconds: number, state: FirstAddress['state']): void {
    this.timer = setTimeout(() => {
      this.state = state;
      this.onDue();
    }, milliseconds);
  }
}
