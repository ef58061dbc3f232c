import { put } from '../core/attributes.js';
import { attempt, LinuxError, tolerating } from '../core/errors.js';
import { closedError, FLAG, PROTOCOL, RequestSocket } from '../core/socket.js';
import { listTables, readCounters, watchTables, type Counter } from '../netfilter/nftables.js';
import { ADDRESS_MESSAGE, decodeAddress, encodeAddress, everyAddress, type AddressOptions } from './addresses.js';
import { watchNetwork, watchSettings } from './events.js';
import { Interfaces, LINK, type FlagChanges } from './interfaces.js';
import { decodeRoute, encodeRoute, everyRoute, ROUTE_MESSAGE } from './routes.js';
import type { Address, Interface, InterfaceFlag, Network, NetworkEvent, Route, RouteRequest } from './types.js';

export class KernelNetwork implements Network {
  private readonly socket = new RequestSocket(PROTOCOL.route);
  private readonly netfilter = new RequestSocket(PROTOCOL.netfilter);
  private readonly links = new Interfaces(this.socket);
  private readonly watches = new Set<() => void>();
  private closed = false;

  interfaces(): Promise<Interface[]> {
    return attempt('rtnetlink', 'list interfaces', () => this.links.list());
  }

  interface(name: string): Promise<Interface | null> {
    return attempt(name, 'read the interface', () => tolerating(['ENODEV'], this.links.get(name)));
  }

  setFlags(name: string, flags: FlagChanges): Promise<void> {
    const changes = Object.entries(flags).filter(([, on]) => on !== undefined) as [InterfaceFlag, boolean][];
    const wording = changes.map(([flag, on]) => (on ? flag : `not ${flag}`)).join(', ');
    const took = (now: Interface): boolean => changes.every(([flag, on]) => now.flags[flag] === on);
    return attempt(name, `set it ${wording}`, () => this.links.set(name, flags, [], took));
  }

  setMac(name: string, mac: string): Promise<void> {
    const change = async (): Promise<void> => {
      if (!/^[\da-f]{2}(:[\da-f]{2}){5}$/i.test(mac)) throw new LinuxError('invalid', 'it is not six hex pairs');
      const attributes = [put.bytes(LINK.mac, Buffer.from(mac.replaceAll(':', ''), 'hex'))];
      const set = (): Promise<void> => this.links.set(name, {}, attributes, (now) => now.mac === mac.toLowerCase());
      const { flags } = await this.links.get(name);
      if (!flags.up) return set();
      if ((await tolerating(['EBUSY'], set())) !== null) return;
      await this.links.change(name, { up: false });
      await set().finally(() => this.links.change(name, { up: true }));
    };
    return attempt(name, `set the MAC address ${mac}`, change, {
      EADDRNOTAVAIL: ['invalid', 'a multicast or all-zero address cannot be used'],
    });
  }

  setMtu(name: string, mtu: number): Promise<void> {
    const change = async (): Promise<void> =>
      this.links.set(name, {}, [put.u32(LINK.mtu, mtu)], (now) => now.mtu === mtu);
    return attempt(name, `set the MTU to ${mtu}`, change, { EINVAL: ['invalid', "it is beyond the driver's range"] });
  }

  setMaster(name: string, master: string | null): Promise<void> {
    return attempt(name, master === null ? 'detach it' : `attach it to ${master}`, async () => {
      const index = master === null ? null : await this.links.index(master);
      await this.links.set(name, {}, [put.u32(LINK.master, index ?? 0)], (now) => now.master === index);
    });
  }

  createInterface(name: string, kind: string): Promise<void> {
    return attempt(name, `create a ${kind} interface`, () => this.links.create(name, kind), {
      ENOTSUP: ['unsupported', 'the kernel has no module for that kind'],
    });
  }

  deleteInterface(name: string): Promise<void> {
    return attempt(name, 'delete the interface', () => this.links.remove(name));
  }

  addresses(name?: string): Promise<Address[]> {
    return attempt(name ?? 'rtnetlink', 'list addresses', async () => {
      const names = name === undefined ? await this.links.names() : new Map([[await this.links.index(name), name]]);
      const messages = await this.socket.request(ADDRESS_MESSAGE.get, FLAG.dump, everyAddress());
      return messages
        .flatMap((message) => decodeAddress(message) ?? [])
        .filter(({ index }) => names.has(index))
        .map(({ index, address }) => ({ interface: names.get(index)!, ...address }));
    });
  }

  addAddress(name: string, cidr: string, options?: AddressOptions): Promise<void> {
    const add = async (): Promise<void> => {
      const parts = encodeAddress(await this.links.index(name), cidr, options);
      await tolerating(['EEXIST'], this.socket.request(ADDRESS_MESSAGE.add, FLAG.create | FLAG.exclusive, parts));
    };
    return attempt(name, `add the address ${cidr}`, add, {
      EACCES: ['unsupported', 'IPv6 is turned off on this interface (net.ipv6.conf.*.disable_ipv6)'],
    });
  }

  deleteAddress(name: string, cidr: string): Promise<void> {
    return attempt(name, `delete the address ${cidr}`, async () => {
      const parts = encodeAddress(await this.links.index(name), cidr);
      await tolerating(['EADDRNOTAVAIL'], this.socket.request(ADDRESS_MESSAGE.remove, 0, parts));
    });
  }

  flushAddresses(name: string, family?: 4 | 6): Promise<void> {
    return attempt(name, 'flush addresses', async () => {
      const index = await this.links.index(name);
      for (const message of await this.socket.request(ADDRESS_MESSAGE.get, FLAG.dump, everyAddress())) {
        const found = decodeAddress(message);
        if (found?.index !== index || found.address.family !== (family ?? found.address.family)) continue;
        // The kernel's own description also matches an address with a peer. Secondaries go with their primary.
        await tolerating(['EADDRNOTAVAIL'], this.socket.request(ADDRESS_MESSAGE.remove, 0, [message]));
      }
    });
  }

  routes({ family = 4, protocol }: { family?: 4 | 6; protocol?: number } = {}): Promise<Route[]> {
    return attempt('rtnetlink', 'list routes', async () => {
      const messages = await this.socket.request(ROUTE_MESSAGE.get, FLAG.dump, everyRoute(family));
      const names = await this.links.names();
      return messages
        .flatMap((message) => decodeRoute(message) ?? [])
        .filter(({ route }) => route.family === family && route.protocol === (protocol ?? route.protocol))
        .map(({ index, route }) => ({ ...route, interface: names.get(index ?? 0) ?? null }));
    });
  }

  addRoute(route: RouteRequest, { replace = false } = {}): Promise<void> {
    const flags = FLAG.create | (replace ? FLAG.replace : FLAG.exclusive);
    return attempt(route.interface ?? 'rtnetlink', `add ${describe(route)}`, () => this.route(route, 'add', flags), {
      EINVAL: ['invalid', 'the destination has host bits set, or the gateway or source address does not fit'],
    });
  }

  deleteRoute(route: RouteRequest): Promise<void> {
    return attempt(route.interface ?? 'rtnetlink', `delete ${describe(route)}`, async () => {
      await tolerating(['ESRCH', 'ENODEV'], this.route(route, 'remove', 0));
    });
  }

  watch(listener: (event: NetworkEvent) => void): () => void {
    return this.keepWatch(() => watchNetwork(listener));
  }

  watchSysctls(listener: () => void): () => void {
    return this.keepWatch(() => watchSettings('sysctls', listener));
  }

  watchQueues(listener: () => void): () => void {
    return this.keepWatch(() => watchSettings('queues', listener));
  }

  watchTables(listener: (table: string | null) => void): () => void {
    return this.keepWatch(() => watchTables(listener));
  }

  tables(): Promise<string[]> {
    return attempt('nftables', 'list the tables', () => listTables(this.netfilter));
  }

  counters(table: string): Promise<Record<string, Counter>> {
    return attempt('nftables', `read the counters of ${table}`, () => readCounters(this.netfilter, table));
  }

  close(): void {
    this.closed = true;
    for (const stop of this.watches) stop();
    this.socket.close();
    this.netfilter.close();
  }

  private keepWatch(start: () => () => void): () => void {
    if (this.closed) throw closedError();
    const stop = start();
    this.watches.add(stop);
    return () => {
      this.watches.delete(stop);
      stop();
    };
  }

  private async route(route: RouteRequest, purpose: 'add' | 'remove', flags: number): Promise<void> {
    const index = route.interface ? await this.links.index(route.interface) : null;
    await this.socket.request(ROUTE_MESSAGE[purpose], flags, encodeRoute(route, index, purpose));
  }
}

function describe({ destination, gateway }: RouteRequest): string {
  return `the route to ${destination}${gateway ? ` via ${gateway}` : ''}`;
}
