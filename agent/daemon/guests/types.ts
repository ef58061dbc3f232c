import type { Limit, PublicWifi } from '../../settings/types.js';
import type { Snapshot } from '../../topology/snapshot.js';
import type { Upstreams } from '../internet/tally.js';

/** In `run_dir`. It says whether there may be something to clear away. */
export const GUESTS_FILE = 'guests.json';

export interface GuestsOwner {
  snapshot(): Snapshot;
  /** Puts the public Wi-Fi on the air under this name, or takes it off. */
  offer(name: string | null): void;
}

/** The LAN whose way to the Internet the guests borrow. */
export interface House {
  interface: string | null;
  /** This node's own, in CIDR form. */
  address: string;
  limit: Limit;
  /** Whom to ask for names. If empty, those in /etc/resolv.conf. */
  servers: string[];
}

export interface Situation {
  /** Null while the network has no public Wi-Fi. */
  settings: PublicWifi | null;
  /** Null until there is a plan. */
  house: House | null;
  upstreams: Upstreams;
}
