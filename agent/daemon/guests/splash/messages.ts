// What the agent and the splash page's process tell each other.

export const PATHS = { page: '/', accept: '/accept', logo: '/logo', api: '/api' };

export interface Content {
  /** The public Wi-Fi's. */
  name: string;
  text: string;
  next: string | null;
  /** Null while the node does not have it. */
  logo: { type: string; bytes: Uint8Array } | null;
  offline: boolean;
}

/** Asks how long the guest at `address` may stay, after admitting it if it `accepts`. */
export interface Question {
  id: number;
  address: string;
  accepts: boolean;
}

/** `secondsLeft` is 0 for a guest that is held, and Infinity if there is no end. */
export type ToPage = { content: Content } | { id: number; secondsLeft: number };
export type FromPage = Question | 'listening' | { failure: string };
