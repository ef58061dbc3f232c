// Who has accepted the splash page. The kernel keeps the list and its time-outs, so they need neither the agent nor the date.
import { readFileSync } from 'node:fs';
import { GUEST_BRIDGE } from '../../config/wifi.js';
import type { Splash } from '../../settings/types.js';
import { Chore } from '../host/chore.js';
import type { Host } from '../host/host.js';
import { runTool } from '../host/run-tool.js';
import type { Table } from '../host/tables.js';

export const WALL_TABLE = 'rooftop_guests';
/** With no idle time-out a device is still forgotten after a month away, or the list would only grow. */
const LONGEST_IDLE_MINUTES = 43_200;
/** The list is read again when an entry is due to end, but not more often than this, and within what a timer can wait. */
const REREAD_SECONDS = { least: 2, most: 3600 };

type Timeouts = Pick<Splash, 'idleMinutes' | 'sessionMinutes'>;
type SetName = 'accepted' | 'active';
/** The seconds that each device has left in each set. */
export type Listing = Record<SetName, Map<string, number>>;

/** A device passes while it is in both. The first ends with its session, and each packet renews the second. */
export const ADMISSION_SETS = `set accepted { type ether_addr; size 16384; flags timeout; }
set active { type ether_addr; size 16384; flags dynamic, timeout; }`;

function secondsOf({ idleMinutes, sessionMinutes }: Timeouts): Record<SetName, number> {
  const [accepted, active] = [sessionMinutes ?? Infinity, idleMinutes ?? LONGEST_IDLE_MINUTES];
  return { accepted: Math.round(60 * accepted), active: Math.round(60 * active) };
}

export function passRule(timeouts: Timeouts, verdict: string): string {
  const renew = `update @active { ether saddr timeout ${secondsOf(timeouts).active}s }`;
  return `ether saddr @accepted ether saddr @active ${renew} ${verdict}`;
}

/** Sets an entry's time whether it is there or not; 0 removes it. */
function setEntry(set: SetName, mac: string, seconds: number): string[] {
  const element = (verb: string, more = ''): string => `${verb} element inet ${WALL_TABLE} ${set} { ${mac}${more} }`;
  const entry = element('add', Number.isFinite(seconds) ? ` timeout ${seconds}s` : '');
  return [element('add'), element('delete'), ...(seconds > 0 ? [entry] : [])];
}

/** What admits the `newcomers`, forgets those whose time is up, and shortens what is longer than the settings now allow. */
export function amendments(listing: Listing, newcomers: string[], timeouts: Timeouts): string[] {
  const allowed = secondsOf(timeouts);
  const isIn = (mac: string): boolean => listing.accepted.has(mac) && listing.active.has(mac);
  return (['accepted', 'active'] as const).flatMap((set) => [
    ...[...listing[set]].flatMap(([mac, left]) => {
      if (!isIn(mac)) return newcomers.includes(mac) ? [] : setEntry(set, mac, 0);
      return left > allowed[set] ? setEntry(set, mac, allowed[set]) : [];
    }),
    ...newcomers.flatMap((mac) => (isIn(mac) ? [] : setEntry(set, mac, allowed[set]))),
  ]);
}

/** Reads what `nft -json list table` prints. */
export function parseListing(json: string): Listing {
  type Element = string | { elem: { val: string; expires?: number } };
  const { nftables } = JSON.parse(json) as { nftables: { set?: { name: string; elem?: Element[] } }[] };
  const read = (name: SetName): Map<string, number> =>
    new Map(
      (nftables.find(({ set }) => set?.name === name)?.set?.elem ?? []).map((each) =>
        typeof each === 'string' ? [each, Infinity] : [each.elem.val, each.elem.expires ?? 0],
      ),
    );
  return { accepted: read('accepted'), active: read('active') };
}

/** The hardware address of the guest that has this IP address. */
function deviceAt(address: string): string | undefined {
  const rows = readFileSync('/proc/net/arp', 'utf8')
    .split('\n')
    .map((line) => line.split(/\s+/));
  return rows.find(([ip, , flags, , , port]) => ip === address && flags !== '0x0' && port === GUEST_BRIDGE)?.[3];
}

export class Admissions {
  private readonly chore: Chore;
  private splash: Splash | null = null;
  private newcomers: string[] = [];
  /** When each admitted device's session ends. */
  private sessions = new Map<string, number>();
  private timer: NodeJS.Timeout | undefined;

  constructor(
    host: Pick<Host, 'troubles'>,
    private readonly table: Table,
  ) {
    this.chore = new Chore('admitting guests', host.troubles, () =>
      // nft would quote a guest's address.
      this.review().catch(() => Promise.reject(new Error("nft cannot read or change the splash page's list"))),
    );
  }

  get count(): number {
    return this.sessions.size;
  }

  follow(splash: Splash | null): void {
    if (splash === this.splash) return;
    this.splash = splash;
    this.doubt();
  }

  /** The kernel's list may have changed. */
  doubt(): void {
    void this.chore.request();
  }

  /** The seconds that the device at this address may stay for: 0 if it is held, and Infinity if there is no end. */
  secondsLeft(address: string): number {
    const mac = deviceAt(address) ?? '';
    if (this.splash?.skip.includes(mac)) return Infinity;
    const end = this.sessions.get(mac);
    return end === undefined ? 0 : Math.max(0, Math.ceil((end - performance.now()) / 1000));
  }

  async admit(address: string): Promise<void> {
    const mac = deviceAt(address);
    if (!mac || this.splash?.skip.includes(mac)) return;
    if (!this.newcomers.includes(mac)) this.newcomers.push(mac);
    await this.chore.request();
  }

  async close(): Promise<void> {
    await this.chore.stop();
    clearTimeout(this.timer);
  }

  private async review(): Promise<void> {
    const { splash, table } = this;
    const newcomers = this.newcomers.splice(0);
    clearTimeout(this.timer);
    if (!splash || !table.holds) return this.sessions.clear();
    const list = async (): Promise<Listing> =>
      parseListing(await runTool('nft', ['-json', 'list', 'table', 'inet', WALL_TABLE]));
    let listing = await list();
    const commands = amendments(listing, newcomers, splash);
    if (commands.length > 0) listing = await table.change(commands).then(list);

    // nft rounds the seconds down.
    const now = performance.now();
    const admitted = [...listing.accepted].filter(([mac]) => listing.active.has(mac));
    this.sessions = new Map(admitted.map(([mac, left]) => [mac, now + 1000 * (left + 1)]));
    const soonest = Math.min(...listing.accepted.values(), ...listing.active.values());
    if (soonest === Infinity) return;
    const seconds = Math.min(Math.max(soonest + 1, REREAD_SECONDS.least), REREAD_SECONDS.most);
    this.timer = setTimeout(() => this.doubt(), 1000 * seconds).unref();
  }
}
