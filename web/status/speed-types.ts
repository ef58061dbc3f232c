/** What a node measured against each hop of its route, the nearest first. */
export interface SpeedTest {
  version: 1;
  node: string;
  hops: HopSpeed[];
}

export interface HopSpeed {
  node: string;
  name: string;
  /** Bit/s of a download from that node, across all the hops before it. */
  speed: number | null;
  /** The milliseconds to open a connection to it. */
  latency: number | null;
  /** Why there is no speed. */
  problem: string | null;
}

/** A longer route is measured at its first hops and at its gateway. */
export const MOST_HOPS = 8;
/** No test takes longer: a hop has 3 s to answer, and 2 s to send. */
export const SPEED_TEST_MS = MOST_HOPS * 5000 + 5000;
