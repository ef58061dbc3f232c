// A radio drops what it is given while it has no peer, and its queues go with its carrier. But IPv4 packets wait for an
// answer to ARP. So the kernel is made to forget its neighbours, and to ask for them again only under the new password.
import { readFileSync, writeFileSync } from 'node:fs';
import { setTimeout as sleep } from 'node:timers/promises';
import type { Card } from './client.js';

const WAIT_MS = 8000;
const ASK_EVERY_MS = 100;
/** Leaving ends the link at both ends, so a peer that is a little behind must have begun to hold its packets too. */
const HEAD_START_MS = 1000;

/** Keeps the packets for a radio's neighbours while it leaves its cell and returns. If it cannot, they are only lost. */
export class HeldPackets {
  private readonly usual = new Map<string, string>();
  private timer: NodeJS.Timeout | undefined;

  constructor(private readonly card: Card) {}

  async during(rejoin: () => Promise<void>): Promise<void> {
    const { name, index, links, nl80211 } = this.card;
    clearTimeout(this.timer);
    nl80211.closing.addEventListener('abort', this.restore);
    try {
      // Since Linux 5.16. It would throw away the packets that wait.
      this.set(`conf/${name}/arp_evict_nocarrier`, 0);
      this.set(`neigh/${name}/retrans_time_ms`, ASK_EVERY_MS);
      this.set(`neigh/${name}/mcast_solicit`, WAIT_MS / ASK_EVERY_MS);
      this.askNobody(WAIT_MS / ASK_EVERY_MS);
      await links.forgetNeighbours(index);
      await sleep(HEAD_START_MS);
      await rejoin();
    } finally {
      this.release();
      this.timer = setTimeout(this.restore, WAIT_MS).unref();
    }
  }

  /** Lets ARP go on, also after a process that was killed while it held packets. */
  release(): void {
    this.askNobody(0);
  }

  /** So many of the kernel's first questions go to an ARP daemon instead of on the air, and there is none. */
  private askNobody(times: number): void {
    ifPossible(() => writeFileSync(fileOf(`neigh/${this.card.name}/app_solicit`), String(times)));
  }

  private set(setting: string, value: number): void {
    const file = fileOf(setting);
    ifPossible(() => {
      if (!this.usual.has(file)) this.usual.set(file, readFileSync(file, 'utf8'));
      writeFileSync(file, String(value));
    });
  }

  private readonly restore = (): void => {
    this.card.nl80211.closing.removeEventListener('abort', this.restore);
    this.release();
    for (const [file, value] of this.usual) ifPossible(() => writeFileSync(file, value));
    this.usual.clear();
  };
}

function fileOf(setting: string): string {
  return `/proc/sys/net/ipv4/${setting}`;
}

function ifPossible(action: () => void): void {
  try {
    action();
  } catch {
    // An old kernel, a read-only /proc/sys, or a card that has been unplugged.
  }
}
