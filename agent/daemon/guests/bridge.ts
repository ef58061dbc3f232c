import type { Interface, Network } from '../../../netlink-binding/index.js';
import { GUEST_BRIDGE } from '../../config/wifi.js';
import { plainName, runTool } from '../host/run-tool.js';

/** The same on every node, so a phone that walks to another finds its router. It also stays as ports come and go. */
const MAC = '02:72:74:67:00:01';
/** The bridge's ports are put in this group of interfaces, by which the wall knows them whatever their names. */
export const PORT_GROUP = 28685;

function setUp(name: string): string {
  const link = `link set dev ${plainName(name)}`;
  if (name === GUEST_BRIDGE) return `${link} address ${MAC}\n`;
  return `${link} type bridge_slave isolated on\n${link} group ${PORT_GROUP}\n`;
}

/** The bridge that guests arrive on. Its ports can each reach this node, but not one another. */
export class Bridge {
  /** The indexes of the bridge and of those ports that have been set up. */
  private readonly ready = new Set<number>();

  constructor(private readonly kernel: Network) {}

  /** Whether a change to this interface calls for `keep`. */
  concerns({ name, index, master }: Interface): boolean {
    if (name === GUEST_BRIDGE || (master !== null && this.ready.has(master))) return true;
    // A port that has left is no longer isolated when it comes back.
    return this.ready.delete(index);
  }

  /** `address` is in CIDR form. */
  async keep(address: string): Promise<Interface> {
    const { kernel, ready } = this;
    if (!(await kernel.interface(GUEST_BRIDGE))) await kernel.createInterface(GUEST_BRIDGE, 'bridge');
    const [bridge, ...ports] = await this.links();
    const fresh = [bridge, ...ports].filter(({ index }) => !ready.has(index));
    if (fresh.length > 0) await runTool('ip', ['-batch', '-'], fresh.map(({ name }) => setUp(name)).join(''));
    for (const { index } of fresh) ready.add(index);

    const held = (await kernel.addresses(GUEST_BRIDGE)).filter(({ family }) => family === 4).map(({ cidr }) => cidr);
    for (const cidr of held) if (cidr !== address) await kernel.deleteAddress(GUEST_BRIDGE, cidr);
    if (!held.includes(address)) await kernel.addAddress(GUEST_BRIDGE, address);
    if (!bridge.flags.up) await kernel.setFlags(GUEST_BRIDGE, { up: true });
    return bridge;
  }

  async remove(): Promise<void> {
    const [bridge, ...ports] = await this.links();
    this.ready.clear();
    // Without its bridge a port would lead straight into this node. hostapd may be removing it meanwhile.
    for (const { name } of ports) await this.kernel.setFlags(name, { up: false }).catch(() => {});
    if (bridge) await this.kernel.deleteInterface(GUEST_BRIDGE);
  }

  /** The bridge and then its ports; none if there is no bridge. */
  private async links(): Promise<Interface[]> {
    const links = await this.kernel.interfaces();
    const bridge = links.find(({ name }) => name === GUEST_BRIDGE);
    return bridge ? [bridge, ...links.filter(({ master }) => master === bridge.index)] : [];
  }
}
