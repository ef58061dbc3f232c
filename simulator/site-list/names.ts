const MAX_NAME_BYTES = 63;

/** What map programs call a pin that nobody named. */
export function isUnnamed(name: string): boolean {
  return /^(|untitled( placemark)?|unnamed|dropped pin|marcador sin título|marca de posición sin título)$/i.test(name);
}

/** Gives each site a name that a node can have, and that no other site has. */
export class Names {
  private readonly given = new Set<string>();
  /** The last number that each name was given with. */
  private readonly numbers = new Map<string, number>();
  private readonly written: Set<string>;

  /** A name that is made up keeps clear of all that are `written` in the list. */
  constructor(written: string[]) {
    this.written = new Set(written.map((name) => name.toLowerCase()));
  }

  give(wanted: string): string {
    const base = wanted
      .replace(/\//g, '-')
      .replace(/[\p{Cc}\p{Cs}]/gu, '')
      .replace(/^\.{1,2}$/, '')
      .trim();
    for (let number = this.numbers.get(wanted) ?? 1; ; number++) {
      const suffix = number > 1 || base === '' ? ` ${number}` : '';
      const name = shortened(base || 'site', MAX_NAME_BYTES - suffix.length) + suffix;
      const key = name.toLowerCase();
      if (this.given.has(key) || (name !== wanted && this.written.has(key))) continue;
      this.given.add(key);
      this.numbers.set(wanted, number);
      return name;
    }
  }
}

function shortened(name: string, bytes: number): string {
  const { read } = new TextEncoder().encodeInto(name, new Uint8Array(bytes));
  return name.slice(0, read).trimEnd();
}
