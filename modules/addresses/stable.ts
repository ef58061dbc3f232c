import { hashOf } from '../hash.js';
import { formatAddress, parseCidr, type Subnet } from '../ipv4.js';
import type { AddressesModule, AddressesRequest, AddressesResult } from '../types.js';
import { AddressSpace, contains, type Block } from './address-space.js';
import { hostsOf, isHost, readCidr, writeCidr } from './hosts.js';

/** A LAN is a /24 where the pool has room, and never smaller than a /30. */
const LARGEST_LAN = 256;
const SMALLEST_LAN = 4;
/** LANs are sized as if the mesh had at least this many nodes, so that the first few do not take the whole pool. */
const EXPECTED_NODES = 64;
/** A new multipoint subnet has room for a quarter more radios, so that a newcomer does not renumber the cell. */
const ROOM = 1.25;

type Use = 'cell' | 'routerId' | 'lan';

/** Derives addresses from node ids, so that parts formed apart rarely clash, and never changes one without need. */
export const stable: AddressesModule = {
  kind: 'addresses',
  name: 'stable',
  plan: (request) => new Numbering(request).run(),
};

class Numbering {
  private readonly pool: Subnet;
  private readonly reserved: Subnet[];
  private readonly taken = new AddressSpace();
  /** An eighth of the pool for cells, an eighth for router IDs, and the rest for LANs. */
  private readonly regions: Record<Use, Block>;

  constructor(private readonly request: AddressesRequest) {
    this.pool = parseCidr(request.pool);
    this.reserved = request.reserved.flatMap((cidr) => readCidr(cidr) ?? []);
    const { first } = this.pool;
    const eighth = Math.floor(this.pool.size / 8);
    this.regions = {
      cell: { first, size: eighth },
      routerId: { first: first + eighth, size: eighth },
      lan: { first: first + 2 * eighth, size: 6 * eighth },
    };
  }

  run(): AddressesResult {
    const { site, cells, current } = this.request;
    // On a clash the lower id keeps its address, whichever node plans.
    const byId = site.nodes.map((_, node) => node).sort((a, b) => site.nodes[a].id - site.nodes[b].id);
    const routerIds: (string | null)[] = [];
    const lans: (string | null)[] = [];
    for (const node of byId) routerIds[node] = this.keep(current.nodes[node]?.routerId, (size) => size === 1);
    // One LAN that is far too wide must not push out all that it covers.
    const sizeOf = (node: number): number => Math.max(readCidr(current.nodes[node]?.lan)?.size ?? 0, LARGEST_LAN);
    for (const node of byId.toSorted((a, b) => sizeOf(a) - sizeOf(b)))
      lans[node] = this.keep(current.nodes[node]?.lan, (size) => size >= SMALLEST_LAN);
    const subnets = this.keepSubnets();
    // A node that misses the switch goes on holding what it has, so that is not given to another yet.
    const vacated = current.radios
      .flatMap((cidr) => readCidr(cidr) ?? [])
      .filter((block) => contains(this.pool, block));
    for (const block of [...this.reserved, ...vacated]) this.taken.take(block);

    const lanSize = this.lanSize();
    for (const node of byId) lans[node] ??= writeCidr(this.fresh('lan', lanSize, site.nodes[node].id) + 1, lanSize);
    const radios = site.radios.map((): string | null => null);
    cells.forEach((members, cell) => this.numberCell(members, subnets[cell], radios));
    for (const node of byId) routerIds[node] ??= formatAddress(this.fresh('routerId', 1, site.nodes[node].id));
    return { nodes: site.nodes.map((_, node) => ({ routerId: routerIds[node]!, lan: lans[node]! })), radios };
  }

  private keep(cidr: string | undefined, fits: (size: number) => boolean): string | null {
    const address = readCidr(cidr);
    return address && fits(address.size) && isHost(address) && this.claim(address) ? cidr! : null;
  }

  private claim(block: Block): boolean {
    if (!contains(this.pool, block) || !this.taken.isFree(block)) return false;
    this.taken.take(block);
    return true;
  }

  /** Gives each running subnet to the cell that has the most of its holders. */
  private keepSubnets(): (Block | null)[] {
    const { cells, current } = this.request;
    const held = current.radios.map(readCidr);
    const keyOf = ({ first, size }: Block): string => `${first}/${size}`;
    const holders = new Map<string, number>();
    for (const address of held) if (address) holders.set(keyOf(address), (holders.get(keyOf(address)) ?? 0) + 1);
    const absent = new AddressSpace(this.reserved);

    const bids = cells.flatMap((members, cell) => {
      const found = new Map<string, { block: Block; hosts: Set<number> }>();
      for (const address of members.flatMap((radio) => held[radio] ?? []).filter(isHost)) {
        if (!found.has(keyOf(address))) found.set(keyOf(address), { block: address, hosts: new Set() });
        found.get(keyOf(address))?.hosts.add(address.host);
      }
      return [...found.values()].flatMap(({ block, hosts }) => {
        const newcomers = hosts.size < members.length;
        if (hostsOf(block).size < members.length + (newcomers ? holders.get(keyOf(block))! - hosts.size : 0)) return [];
        // A newcomer might take the address of a member that is only out of reach.
        if (newcomers && !absent.isFree(block)) return [];
        // A pair keeps a wide subnet only if the others vanished, as in a power cut, and so may come back.
        if (members.length === 2 && block.size > 2 && (newcomers || holders.get(keyOf(block))! > 2)) return [];
        return [{ cell, block, stayers: hosts.size }];
      });
    });
    const subnets = cells.map((): Block | null => null);
    for (const { cell, block } of bids.sort((a, b) => b.stayers - a.stayers)) {
      if (!subnets[cell] && this.claim(block)) subnets[cell] = block;
    }
    return subnets;
  }

  private numberCell(members: number[], kept: Block | null, addresses: (string | null)[]): void {
    const subnet = kept ?? this.freshSubnet(members);
    const used = new Set<number>();
    for (const radio of kept ? members : []) {
      const held = readCidr(this.request.current.radios[radio]);
      if (held?.first !== subnet.first || held.size !== subnet.size || !isHost(held) || used.has(held.host)) continue;
      used.add(held.host);
      addresses[radio] = writeCidr(held.host, subnet.size);
    }
    for (const held of kept && used.size < members.length ? this.request.current.radios.map(readCidr) : []) {
      if (held?.first === subnet.first && held.size === subnet.size) used.add(held.host);
    }
    let host = hostsOf(subnet).first;
    for (const radio of members.filter((member) => addresses[member] === null)) {
      while (used.has(host)) host++;
      addresses[radio] = writeCidr(host++, subnet.size);
    }
  }

  private freshSubnet(members: number[]): Block {
    const { nodes, radios } = this.request.site;
    const size = members.length === 2 ? 2 : 2 ** Math.ceil(Math.log2(members.length * ROOM + 2));
    const identity = members.reduce((sum, radio) => sum ^ hashOf(nodes[radios[radio].node].id, radios[radio].slot), 0);
    return { first: this.fresh('cell', size, identity), size };
  }

  /** Leaves room for the mesh to double. */
  private lanSize(): number {
    const share = this.regions.lan.size / (2 * Math.max(this.request.site.nodes.length, EXPECTED_NODES));
    return Math.min(LARGEST_LAN, Math.max(SMALLEST_LAN, 2 ** Math.floor(Math.log2(share))));
  }

  private fresh(use: Use, size: number, identity: number): number {
    const region = this.regions[use];
    const hash = hashOf(identity, size);
    const first =
      (region.first % size === 0 ? this.taken.takeNear(region, size, hash) : null) ??
      this.taken.takeNear(this.pool, size, hash);
    if (first !== null) return first;
    const { pool, site } = this.request;
    throw new Error(`the address pool ${pool} is too small for ${site.nodes.length} nodes; widen [mesh] pool`);
  }
}
