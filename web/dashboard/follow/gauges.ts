// The latest of what only each node knows: how loaded its ports are, its latency, and how its computer is.
import type { Load, NodeLoad } from '../../model/bottleneck.js';
import type { LocalPart } from './snapshot-schema.js';

/** Times are whole seconds, and a node's answer may be a little old, so a shorter interval gives a wild rate. */
const SHORTEST_SECONDS = 8;

type Local = LocalPart['local'];
type Counters = [down: number, up: number];

export interface Gauge extends NodeLoad {
  local: Local;
  time: number;
}

export class Gauges {
  private readonly latest = new Map<string, Gauge>();
  private readonly baselines = new Map<string, { local: Local; time: number }>();

  /** A reading older than `freshSeconds` says nothing of the present. */
  constructor(private readonly freshSeconds: number) {}

  get(node: string, now: number): Gauge | undefined {
    const gauge = this.latest.get(node);
    return gauge && now - gauge.time <= this.freshSeconds ? gauge : undefined;
  }

  read(node: string, local: Local, time: number): void {
    const base = this.baselines.get(node);
    const seconds = time - (base?.time ?? -Infinity);
    const gauge: Gauge = { radios: new Map(), line: null, ...this.latest.get(node), local, time };
    this.latest.set(node, gauge);
    if (seconds >= 0 && seconds < SHORTEST_SECONDS) return;
    this.baselines.set(node, { local, time });
    const before = seconds > 0 && seconds <= this.freshSeconds ? base?.local : undefined;
    gauge.line = loadBetween(lineOf(before), lineOf(local), seconds);
    gauge.radios = new Map();
    for (const { radio } of local.traffic) {
      const load = loadBetween(radioOf(before, radio), radioOf(local, radio), seconds);
      if (load) gauge.radios.set(radio, load);
    }
  }
}

function lineOf(local: Local | undefined): Counters | null {
  return local?.line ? [local.line.downloaded, local.line.uploaded] : null;
}

function radioOf(local: Local | undefined, name: string): Counters | null {
  const row = local?.traffic.find(({ radio }) => radio === name);
  return row ? [row.received, row.sent] : null;
}

/** Null across a reset of the counters. */
function loadBetween(before: Counters | null, after: Counters | null, seconds: number): Load | null {
  if (!before || !after) return null;
  const [down, up] = after.map((bytes, way) => Math.round((8 * (bytes - before[way])) / seconds));
  return down < 0 || up < 0 ? null : { down, up, seconds };
}
