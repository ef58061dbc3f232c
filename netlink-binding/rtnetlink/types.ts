import type { Counter } from '../netfilter/nftables.js';

export type { Counter };

export type InterfaceFlag =
  'up' | 'broadcast' | 'loopback' | 'pointToPoint' | 'running' | 'noArp' | 'promiscuous' | 'allMulticast' | 'multicast';

export interface Interface {
  index: number;
  name: string;
  /** In lower case; null on an interface without one, such as a tunnel. */
  mac: string | null;
  /** The address that the card was made with; null on virtual interfaces. */
  permanentMac: string | null;
  /** Such as `veth`, `bridge` or `batadv`; null on hardware and loopback. */
  kind: string | null;
  /** The index of the bridge or batman-adv interface that it belongs to. */
  master: number | null;
  mtu: number;
  flags: Record<InterfaceFlag, boolean>;
  carrier: boolean;
  /** Bytes since the interface appeared. */
  received: number;
  sent: number;
}

export interface Address {
  interface: string;
  family: 4 | 6;
  /** Without a prefix length or zone. IPv6 is in the short form that sockets report. */
  address: string;
  /** The address with its prefix length. */
  cidr: string;
  broadcast: string | null;
  scope: 'global' | 'site' | 'link' | 'host';
  /** An IPv6 address cannot be used until duplicate detection has passed it. */
  tentative: boolean;
  /** Duplicate detection found another holder. */
  duplicate: boolean;
}

export interface Route {
  family: 4 | 6;
  /** In CIDR form; the default route is `0.0.0.0/0` or `::/0`. */
  destination: string;
  /**
   * Of a route with several next hops, `gateway` and `interface` describe the first. From Linux 5.2, an IPv4 route may
   * have an IPv6 gateway.
   */
  gateway: string | null;
  interface: string | null;
  /** The preferred source address. */
  source: string | null;
  metric: number;
  /** Who installed it: 2 is the kernel, 3 `ip route`, 16 DHCP, 188 FRR's OSPF. */
  protocol: number;
  /** Takes the gateway to be on the link, whatever the interface's subnets. */
  onlink: boolean;
  type: 'unicast' | 'blackhole' | 'unreachable' | 'prohibit' | 'other';
}

/** A listed route is also a valid request. Adding defaults to protocol 4 (static), metric 0 and unicast. */
export type RouteRequest = Pick<Route, 'destination'> & Partial<Route>;

export type NetworkEvent =
  | { type: 'interface'; removed: boolean; interface: Interface }
  | { type: 'address'; removed: boolean; index: number; address: Omit<Address, 'interface'> }
  | { type: 'route'; removed: boolean; index: number | null; route: Omit<Route, 'interface'> }
  /** The kernel dropped some events: list everything again. */
  | { type: 'overflow' };

/** Interfaces, addresses and the main routing table of this network namespace. Failures are `LinuxError`s. */
export interface Network {
  interfaces(): Promise<Interface[]>;
  /** Null if there is none of that name. */
  interface(name: string): Promise<Interface | null>;
  setFlags(name: string, flags: Partial<Record<InterfaceFlag, boolean>>): Promise<void>;
  /** Takes the interface down for the change if its driver insists. */
  setMac(name: string, mac: string): Promise<void>;
  setMtu(name: string, mtu: number): Promise<void>;
  /** Null detaches it. */
  setMaster(name: string, master: string | null): Promise<void>;
  createInterface(name: string, kind: string): Promise<void>;
  deleteInterface(name: string): Promise<void>;

  addresses(name?: string): Promise<Address[]>;
  /** Adding one that is there, or deleting one that is not, succeeds. `skipDetection` makes IPv6 usable at once. */
  addAddress(name: string, cidr: string, options?: { broadcast?: string; skipDetection?: boolean }): Promise<void>;
  deleteAddress(name: string, cidr: string): Promise<void>;
  flushAddresses(name: string, family?: 4 | 6): Promise<void>;

  /** IPv4 unless `family` says otherwise. */
  routes(filter?: { family?: 4 | 6; protocol?: number }): Promise<Route[]>;
  /** Fails with `exists` if any route has that destination and metric, unless `replace` is set. */
  addRoute(route: RouteRequest, options?: { replace?: boolean }): Promise<void>;
  /** Deletes only a route that matches every field given. Deleting one that is not there succeeds. */
  deleteRoute(route: RouteRequest): Promise<void>;

  /** Reports changes until the returned function or `close` is called. */
  watch(listener: (event: NetworkEvent) => void): () => void;
  /** The same for IPv4's `forwarding` and `rp_filter` sysctls, of any interface. */
  watchSysctls(listener: () => void): () => void;
  /** The same for the queues, classes and filters of `tc`. */
  watchQueues(listener: () => void): () => void;
  /** The same for nftables: it names each table that a transaction changes, or null if any may have changed. */
  watchTables(listener: (table: string | null) => void): () => void;
  /** The names of the nftables tables of every family. */
  tables(): Promise<string[]>;
  /** The named counters of an nftables table; none if there is no such table. */
  counters(table: string): Promise<Record<string, Counter>>;
  close(): void;
}
