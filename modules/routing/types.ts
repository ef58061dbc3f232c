/** All that a routing module needs to know about its node. */
export interface RoutingInput {
  name: string;
  /** A bare address, held as a /32 on the loopback interface. */
  routerId: string;
  /** The address pool of the whole mesh, in CIDR form. */
  pool: string;
  /** `address` is in CIDR form; `interface` is null on a node with no LAN port. */
  lan: { interface: string | null; address: string };
  /** True while this node is a gateway whose upstream works. */
  offersDefault: boolean;
  /** True on a gateway, or a node with tunnels, that offers no default route. One in its kernel must not be used. */
  deadDefault?: boolean;
  /** Secrets derived from the mesh keys, as 32 hex digits. The first signs; all are accepted. */
  secrets: string[];
  /**
   * For a protocol that takes only one secret: the one of `secrets` that all nodes use now. Absent or null, stay with
   * the one in use if it is still among them, or else take the first.
   */
  agreedSecret?: string | null;
  interfaces: RoutingInterface[];
  /** Only for a module with `needsTopology`. Null until the agent knows the mesh: leave the routes alone. */
  topology: RoutingNode[] | null;
}

export interface RoutingInterface {
  name: string;
  /** In CIDR form. */
  address: string;
  cell: string;
  wired: boolean;
  multipoint: boolean;
  cost: number;
  /** The addresses to route with. On a multipoint interface, all others must be ignored. */
  peers: string[];
  /**
   * Every member of the cell watches its links and reports `lost` peers. So a protocol need not give up a neighbour
   * for a few missed hellos, which a full link causes. All members agree on this.
   */
  watched?: boolean;
  /** The `peers` that the agent does not hear now. Their agent may only be restarting while their kernel forwards. */
  lost?: string[];
}

/** A node in reach. The first in a topology is the local one. */
export interface RoutingNode {
  id: number;
  /** Its router ID, LAN and cell subnets, in CIDR form without host bits. */
  prefixes: string[];
  offersDefault: boolean;
  /** Planned links that work now. `via` is the far end's address; `interface` is the near end's name. */
  links: { to: number; cost: number; interface: string; via: string }[];
}
