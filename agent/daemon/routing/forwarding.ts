import { isDeepStrictEqual } from 'node:util';
import type { NetworkEvent } from '../../../netlink-binding/index.js';
import type { NodeNetwork } from '../../protocol/io.js';
import { Addresses, addressesOf, dummyAddresses, KERNEL_PROTOCOL } from './addresses.js';
import { Chore } from '../host/chore.js';
import type { Host } from '../host/host.js';
import type { Routing } from './index.js';
import { checksEveryReversePath, enableForwarding } from '../host/sysctl.js';

/** How soon a routing daemon that restarted gets its config back. */
const CHECK_MS = 5000;

/** Makes addresses, and then routing, match what the agent wants. It leaves both in place when it closes. */
export class Forwarding {
  private readonly addresses: Addresses;
  private readonly addressChore: Chore;
  private readonly routingChore: Chore;
  private readonly timer: NodeJS.Timeout;
  private wanted: NodeNetwork | null = null;
  /** The last network whose addresses were seen to. */
  private addressed: NodeNetwork | null = null;
  private mustApply = false;
  private meshInterfaces: string[] = [];

  constructor(
    host: Host,
    private readonly routing: Routing,
    private readonly onAddressed: (network: NodeNetwork) => void,
  ) {
    this.addresses = new Addresses(host);
    this.addressChore = new Chore('the addresses', host.troubles, () => this.address());
    this.routingChore = new Chore('routing', host.troubles, () => this.route());
    this.timer = setInterval(() => void this.routingChore.request(), CHECK_MS);
    void this.addressChore.request();
  }

  apply(network: NodeNetwork): void {
    this.wanted = network;
    void this.addressChore.request();
  }

  followInterfaces(names: string[]): void {
    if (isDeepStrictEqual(names, this.meshInterfaces)) return;
    this.meshInterfaces = names;
    void this.addressChore.request();
  }

  notice(event: NetworkEvent): void {
    if (event.type === 'address' && (event.address.family === 6 || !event.removed)) return;
    if (event.type !== 'route' || (event.removed && event.route.protocol === KERNEL_PROTOCOL)) this.doubt();
  }

  /** Something of ours may have been undone. */
  doubt(): void {
    void this.addressChore.request();
  }

  async close(): Promise<void> {
    clearInterval(this.timer);
    await this.addressChore.stop();
    await this.routingChore.stop();
    this.routing.close();
  }

  private async address(): Promise<void> {
    const network = this.wanted;
    if (!network) return this.addresses.leaveOtherPools();
    let changed = false;
    try {
      const dummies = checksEveryReversePath() ? dummyAddresses(network, this.meshInterfaces) : [];
      await this.addresses.reconcile([...addressesOf(network), ...dummies], () => (changed = true));
      enableForwarding();
    } finally {
      // An interface that fails must not keep the others from routing.
      if (changed || network !== this.addressed) {
        const before = this.addressed;
        this.addressed = network;
        // Even for the same network, since the kernel drops routes along with an address.
        this.mustApply = true;
        void this.routingChore.request();
        if (changed || !before || !isDeepStrictEqual(lasting(before), lasting(network))) this.onAddressed(network);
      }
    }
  }

  private async route(): Promise<void> {
    if (!this.addressed) return;
    const apply = this.mustApply;
    this.mustApply = false;
    try {
      await (apply ? this.routing.apply(this.addressed) : this.routing.check());
    } catch (error) {
      this.mustApply = true;
      throw error;
    }
  }
}

/** Leaves out what changes with the health of links, and concerns only routing. */
function lasting(network: NodeNetwork): object {
  const interfaces = network.interfaces.map((each) => ({ ...each, cost: null, watched: null, lost: null }));
  return { ...network, interfaces, fallback: null };
}
