/** Over the whole run after its warm-up; null if it was no longer than that. */
export interface SteadinessFigures {
  /** Of the time for which nodes were owed a route, the share without one that worked. */
  outagePercent: number | null;
  /** The longest such spell of any node, in seconds. */
  longestOutage: number | null;
  /** Counts only radios that were carrying an uplink. */
  retunesPerRadioDay: number | null;
}

/** The state of a simulation at `seconds`, as `rooftop sim --json` prints it. */
export interface Report extends SteadinessFigures {
  version: 1;
  seconds: number;
  /** When every reachable node first had a route. */
  connectedAt: number | null;
  /** The last retune or renumbering. */
  settledAt: number;
  /** Over the last 60 s, with Ethernet, IP and UDP headers. */
  controlBytesPerRadioSecond: number;
  /** Nodes that some plan could connect, but that have no route now. */
  stranded: string[];
  /** Nodes that are on, but have neither a route nor a usable path to a gateway. */
  unreachable: string[];
  /** Nodes that have a route, but only over a path that is too weak to be usable and loses most packets. */
  barelyConnected: string[];
  /** Nodes that are switched off, or have not started yet. */
  off: string[];
  /** What the planner reported: a module that failed, an override that was not applied; and whom the rules keep out. */
  problems: string[];
  nodes: ReportNode[];
}

export interface ReportNode {
  name: string;
  address: string | null;
  lan: string | null;
  uplink: { radio: string; to: string } | null;
  radios: ReportRadio[];
  /** Absent on a node without access radios. */
  access?: { name: string; channel: number | null }[];
}

/** One that is checking for radar has a channel but no cell. One without a channel has no width, power or `rts`. */
export interface ReportRadio {
  name: string;
  cell: string | null;
  channel: number | null;
  address: string | null;
  width?: number;
  /** In dBm. */
  power?: number;
  rts?: boolean;
}
