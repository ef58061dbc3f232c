import type { ReportNode } from './report.js';
import type { Simulation } from '../simulation.js';

export interface TimelineEntry extends Pick<ReportNode, 'uplink' | 'radios'> {
  /** In seconds. */
  at: number;
  node: string;
}

/** From now on, hands `write` an entry whenever a node's uplink or radios have changed. */
export function followTimeline(simulation: Simulation, write: (entry: TimelineEntry) => void): void {
  const last: string[] = [];
  simulation.afterRouting.push(() => {
    simulation.reportNodes().forEach(({ name, uplink, radios }, node) => {
      const state = JSON.stringify([uplink, radios]);
      if (state !== last[node]) write({ at: simulation.seconds, node: name, uplink, radios });
      last[node] = state;
    });
  });
}
