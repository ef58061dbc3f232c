// Which caps are played. Without a cap, TCP starves hidden stations altogether, and no operator would leave it so.
import type { Hop, Network } from './network.js';
import { CABLE_RATE } from './script.js';

const RISE = 1.25;
/** Enough to rise from the slowest link's share to the fastest's. */
const MOST_STEPS = 24;
/** The share of its raw rate that the busiest air is asked for at first. Few plans fail below that. */
const FIRST_LOAD = 0.4;
/** The ramp ends after this many steps in a row that did not beat the best by this factor. */
const STALL = { steps: 2, gain: 1.03 };

/** In Mbit/s. They owe nothing to the planner's model, which is measured against them. */
export function capsFor(network: Network): number[] {
  const flows = new Map<Hop, number>();
  for (const hop of [...network.routes.values()].flat()) flows.set(hop, (flows.get(hop) ?? 0) + 1);
  const loads = [...flows.keys()].map((hop) =>
    [...flows].reduce((sum, [other, count]) => sum + (takeTurns(network, hop, other) ? count / rateOf(other) : 0), 0),
  );
  const first = FIRST_LOAD / Math.max(...loads);
  return Array.from({ length: MOST_STEPS }, (_, step) => first * RISE ** step);
}

export function hasStalled(scores: number[]): boolean {
  const gained = (step: number): boolean => scores[step] > STALL.gain * Math.max(...scores.slice(0, step));
  return scores.length > STALL.steps && scores.every((_, step) => step < scores.length - STALL.steps || !gained(step));
}

function rateOf({ air }: Hop): number {
  return air ? (Math.min(air.rateUp, air.rateDown) * air.own.width) / 20 : CABLE_RATE;
}

function takeTurns({ signals }: Network, one: Hop, other: Hop): boolean {
  if (!one.air || !other.air) return one === other;
  const { own, parent } = other.air;
  const heard = [one.air.own, one.air.parent].map((radio) => signals.get(radio)!);
  return one.air.own.channel === own.channel && heard.some((radios) => radios.has(own) || radios.has(parent));
}
