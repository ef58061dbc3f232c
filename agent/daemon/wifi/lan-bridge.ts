import { parseCidr, subnetsOverlap } from '../../../modules/ipv4.js';
import type { Interface, NetworkEvent } from '../../../netlink-binding/index.js';
import { lanCableOf, lanPortOf } from '../../config/ports.js';
import { accessRadiosOf, LAN_BRIDGE } from '../../config/wifi.js';
import { Chore } from '../host/chore.js';
import type { Host } from '../host/host.js';
import { isWireless } from '../interfaces/ethernet.js';
import { lobbyAddressOf } from '../lan/lobby.js';

/** Makes the house's cable and its Wi-Fi one LAN. hostapd puts the radios into the bridge itself. */
export class LanBridge {
  private readonly chore: Chore;
  private readonly cable: string | null;

  constructor(private readonly host: Host) {
    this.cable = lanCableOf(host.config);
    this.chore = new Chore("the LAN's bridge", host.troubles, () => this.keep());
  }

  follow(): Promise<void> {
    return this.chore.request();
  }

  notice(event: NetworkEvent): void {
    const isOurs = event.type === 'interface' && [LAN_BRIDGE, this.cable].includes(event.interface.name);
    const isWayOut = event.type === 'route' && event.route.destination === '0.0.0.0/0';
    if (isOurs || isWayOut || event.type === 'overflow') void this.chore.request();
  }

  close(): Promise<void> {
    return this.chore.stop();
  }

  private async keep(): Promise<void> {
    const { kernel, config } = this.host;
    const links = await kernel.interfaces();
    const named = (name: string | null): Interface | undefined => links.find((link) => link.name === name);
    if (lanPortOf(config) !== LAN_BRIDGE) return named(LAN_BRIDGE) && kernel.deleteInterface(LAN_BRIDGE);
    const cable = named(this.cable);
    const isFree = cable !== undefined && (await this.mayJoin(cable));
    const lender = (isFree ? cable : undefined) ?? named(accessRadiosOf(config, 'house')[0]);
    const bridge = named(LAN_BRIDGE) ?? (await this.create(lender?.mac));
    for (const { name, master } of links) {
      const belongs = name === this.cable ? isFree : isWireless(name);
      if (master === bridge.index && !belongs) await kernel.setMaster(name, null);
    }
    if (!bridge.flags.up) await kernel.setFlags(LAN_BRIDGE, { up: true });
    if (isFree && cable.master !== bridge.index) await this.join(cable);
  }

  /** Left to itself, a bridge changes its address as ports come and go, and the house's devices would not follow. */
  private async create(mac: string | null | undefined): Promise<Interface> {
    const { kernel } = this.host;
    await kernel.createInterface(LAN_BRIDGE, 'bridge');
    const bridge = (await kernel.interface(LAN_BRIDGE))!;
    await kernel.setMac(LAN_BRIDGE, mac ?? bridge.mac!);
    return bridge;
  }

  /** A phone that has just set the node up over the cable keeps its way to the page. */
  private async join(cable: Interface): Promise<void> {
    const { kernel } = this.host;
    const lobby = await lobbyAddressOf(this.host, cable);
    await kernel.setMaster(cable.name, LAN_BRIDGE);
    if (!lobby) return;
    await kernel.addAddress(LAN_BRIDGE, lobby);
    await kernel.deleteAddress(cable.name, lobby);
  }

  /** A port in a bridge loses the use of its own addresses, and with them a gateway would lose its line. */
  private async mayJoin(cable: Interface): Promise<boolean> {
    const { kernel, config, troubles } = this.host;
    const { name } = cable;
    const routes = await kernel.routes();
    const isWayOut = routes.some((route) => route.destination === '0.0.0.0/0' && route.interface === name);
    const [lobby, pool] = [await lobbyAddressOf(this.host, cable), parseCidr(config.mesh.pool)];
    const foreign = (await kernel.addresses(name)).find(
      ({ family, cidr }) =>
        family === 4 && cidr !== lobby && !cidr.startsWith('169.254.') && !subnetsOverlap(parseCidr(cidr), pool),
    );
    const apart = `${name} leads to a router, so it is not joined to the house's Wi-Fi; give the LAN a port of its own`;
    const dead = `${name} is joined to the house's Wi-Fi, so its address ${foreign?.cidr} does not work; give that to ${LAN_BRIDGE}`;
    const isUpstream = isWayOut || name === config.gateway.upstream;
    troubles.set("the LAN's cable", isUpstream ? apart : foreign ? dead : null);
    return !isUpstream;
  }
}
