import { readFileSync, readdirSync } from 'node:fs';
import { LinuxError, type Radio, type ScannedCell } from '../../netlink-binding/index.js';

export interface Reading {
  /** Stays the same from one reading to the next. */
  key: string;
  /** A neighbour's address. Null for a cell heard in a scan, whose members the kernel does not tell apart. */
  mac: string | null;
  cell: string | null;
  channel: number | null;
  signal: number;
}

export interface Search {
  /** Only cells whose names start with this are shown. */
  prefix: string;
  channels: number[];
  /** Scans even while the radio has neighbours, whose traffic that delays. */
  always: boolean | (() => boolean);
  /** Where it must not probe, which changes as the agent changes the radio's power. */
  quiet?(): Promise<number[]>;
  /** Hears, once a spell, that listening for radar keeps the radio from scanning. */
  onRadar?(why: string): void;
}

/** The rest between readings: quick enough to follow a hand, and it leaves the radio in its cell between scans. */
export const ROUND_MS = 250;
/** Few enough that the meter keeps moving while the other channels are searched. */
const NEW_CHANNELS_PER_ROUND = 3;
/** An antenna that swings past a cell loses it for a while; its channel is watched for this many rounds more. */
const WATCH_ROUNDS = 60;

/** A neighbour that has just gone silent is on this channel, or is moving to another with this radio, so a scan would hinder. */
const PATIENT_ROUNDS = 40;

/** The addresses of this machine's own interfaces. */
function ownAddresses(): string[] {
  return readdirSync('/sys/class/net').flatMap((name) => {
    try {
      return readFileSync(`/sys/class/net/${name}/address`, 'utf8').trim();
    } catch {
      return [];
    }
  });
}

/** Takes readings from a radio: from its neighbours' frames if it has any, and otherwise from short scans. */
export class Listener {
  /** Why listening for radar keeps the radio from scanning; null if it does not. */
  heldByRadar: string | null = null;
  private round = 0;
  private cursor = 0;
  private patience = 0;
  /** Channel to the round in which a cell was last heard there. */
  private readonly watched = new Map<number, number>();

  constructor(
    private readonly radio: Pick<Radio, 'stations' | 'scan'>,
    private readonly search: Search,
    /** The other radios on the same mast are the loudest of all, and no target. */
    private readonly own = ownAddresses(),
  ) {}

  async read(): Promise<Reading[]> {
    const neighbours = (await this.radio.stations()).flatMap(({ mac, signal }) =>
      signal === null || this.own.includes(mac) ? [] : { key: mac, mac, cell: null, channel: null, signal },
    );
    const { always } = this.search;
    this.patience = neighbours.length > 0 ? PATIENT_ROUNDS : this.patience - 1;
    if (this.patience > 0 && !(typeof always === 'boolean' ? always : always())) return neighbours;
    return [...neighbours, ...(await this.scan())];
  }

  private async hear(): Promise<ScannedCell[]> {
    try {
      const cells = await this.radio.scan(this.nextChannels(), { quiet: await this.search.quiet?.() });
      this.heldByRadar = null;
      return cells;
    } catch (error) {
      // The agent may be scanning or retuning the same radio.
      if (!(error instanceof LinuxError) || !['busy', 'failed', 'timeout', 'radar'].includes(error.code)) throw error;
      if (error.code === 'radar' && !this.heldByRadar) this.search.onRadar?.(error.message);
      if (error.code === 'radar') this.heldByRadar = error.message;
      return [];
    }
  }

  private async scan(): Promise<Reading[]> {
    const cells = await this.hear();
    const strongest = new Map<string, Reading>();
    for (const { essid, channel, signal, bssid } of cells) {
      if (signal === null || channel === null || !(essid ?? '').startsWith(this.search.prefix)) continue;
      if (this.own.includes(bssid ?? '')) continue;
      this.watched.set(channel, this.round);
      const cell = essid || `(hidden ${bssid})`;
      const key = `${channel} ${cell}`;
      if (signal > (strongest.get(key)?.signal ?? -Infinity))
        strongest.set(key, { key, mac: null, cell, channel, signal });
    }
    return [...strongest.values()];
  }

  private nextChannels(): number[] {
    const { channels } = this.search;
    this.round++;
    for (const [channel, heard] of this.watched) if (this.round - heard > WATCH_ROUNDS) this.watched.delete(channel);
    // Until something is heard there is no meter to keep moving.
    if (this.round === 1) return channels;
    const fresh = Array.from({ length: NEW_CHANNELS_PER_ROUND }, () => channels[this.cursor++ % channels.length]);
    return [...new Set([...this.watched.keys(), ...fresh])];
  }
}
