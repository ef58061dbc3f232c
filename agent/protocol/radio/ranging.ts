import type { Env } from '../env.js';
import type { Mesh } from '../linkstate/membership.js';
import type { Radio } from './radio.js';

/** Too long an ACK timeout costs a little airtime; too short a one breaks the link. */
const UNKNOWN_DISTANCE = 30_000;
const STEP = 450;
const EARTH_RADIUS = 6_371_000;

type Location = { lat: number; lon: number };

function metresBetween(a: Location, b: Location): number {
  const radians = Math.PI / 180;
  const east = (((a.lon - b.lon + 540) % 360) - 180) * Math.cos(((a.lat + b.lat) / 2) * radians);
  return Math.hypot(a.lat - b.lat, east) * radians * EARTH_RADIUS;
}

/** Sets each radio's ACK timeout: long at first, and shorter once the distance to all its peers is known. */
export class Ranging {
  private readonly applied = new WeakMap<Radio, number>();

  constructor(
    private readonly env: Env,
    private readonly mesh: Mesh,
  ) {}

  update(radios: readonly Radio[]): void {
    for (const radio of radios) {
      if (radio.wired) continue;
      const metres = this.env.config.interfaces.get(radio.name)?.distance ?? this.reach(radio);
      if (metres === this.applied.get(radio)) continue;
      this.applied.set(radio, metres);
      this.env.perform({ type: 'set-distance', interface: radio.name, metres });
    }
  }

  private reach(radio: Radio): number {
    const { database } = this.mesh;
    const here = this.env.config.node.location;
    const linked = [...radio.neighbours.all].filter(({ adjacent }) => adjacent);
    if (!here || !radio.post || radio.visit || linked.length === 0) return UNKNOWN_DISTANCE;
    const distances = [...radio.post.peers, ...linked].map(({ node }) => {
      const there = database.get(node, 'info')?.location;
      return there ? 1.1 * metresBetween(here, there) + STEP : UNKNOWN_DISTANCE;
    });
    return Math.ceil(Math.max(...distances) / STEP) * STEP;
  }
}
