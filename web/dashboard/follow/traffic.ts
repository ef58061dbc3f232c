import type { LocalView } from '../../../agent/topology/snapshot.js';
import { HOUR, IMPOSSIBLE_RATE, type Traffic } from '../store/history.js';

type Counters = LocalView['traffic'];

/** Turns each node's growing byte counters into bytes since its last reading. */
export class TrafficMeter {
  private readonly readings = new Map<string, { time: number; counters: Counters }>();

  /** Null for a first reading, or one that cannot be compared with the last. */
  read(node: string, counters: Counters, time: number): Traffic | null {
    const last = this.readings.get(node);
    if (last?.time === time) return null;
    this.readings.set(node, { time, counters });
    const seconds = time - (last?.time ?? time);
    if (!last || counters.length === 0 || seconds <= 0 || seconds > HOUR) return null;
    const traffic = { node, until: time, seconds, received: 0, sent: 0 };
    for (const now of counters) {
      const before = last.counters.find(({ radio }) => radio === now.radio);
      if (!before) continue;
      // Counters start again from zero at a reboot.
      const restarted = now.received < before.received || now.sent < before.sent;
      traffic.received += now.received - (restarted ? 0 : before.received);
      traffic.sent += now.sent - (restarted ? 0 : before.sent);
    }
    return Math.max(traffic.received, traffic.sent) > IMPOSSIBLE_RATE * seconds ? null : traffic;
  }
}
