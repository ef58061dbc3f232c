export interface Subnet {
  /** The address as written, as an unsigned number. */
  host: number;
  length: number;
  first: number;
  size: number;
}

export function formatAddress(address: number): string {
  return `${address >>> 24}.${(address >>> 16) & 255}.${(address >>> 8) & 255}.${address & 255}`;
}

/** Reads `a.b.c.d/n`, or a bare address as a /32. */
export function parseCidr(cidr: string): Subnet {
  const parts = /^(\d{1,3})\.(\d{1,3})\.(\d{1,3})\.(\d{1,3})(?:\/(\d{1,2}))?$/.exec(cidr);
  const octets = parts?.slice(1, 5).map(Number) ?? [];
  const length = Number(parts?.[5] ?? 32);
  if (!parts || length > 32 || octets.some((octet) => octet > 255)) {
    throw new Error(`"${cidr}" is not an IPv4 address or subnet such as 10.0.0.0/8`);
  }
  const host = octets.reduce((sum, octet) => sum * 256 + octet);
  const size = 2 ** (32 - length);
  return { host, length, first: host - (host % size), size };
}

/** `10.1.2.3/24` gives `10.1.2.0/24`. */
export function networkOf(cidr: string): string {
  const { first, length } = parseCidr(cidr);
  return `${formatAddress(first)}/${length}`;
}

/** `10.1.2.3/24` gives `10.1.2.3`. */
export function hostOf(cidr: string): string {
  return cidr.split('/')[0];
}

export function subnetsOverlap(a: Subnet, b: Subnet): boolean {
  return a.first < b.first + b.size && b.first < a.first + a.size;
}

export function overlapsAny(cidr: string, subnets: readonly string[]): boolean {
  return subnets.some((subnet) => subnetsOverlap(parseCidr(cidr), parseCidr(subnet)));
}
