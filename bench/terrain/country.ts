// Made-up hill country, and the places that people would settle in it.
import { seededRandom, type Random } from '../../modules/random.js';
import { KM_PER_DEGREE, radians, travel, type Point } from '../../simulator/terrain/sphere.js';

export type Ground = (lat: number, lon: number) => number;

/** Near the corner of four tiles, so that links cross their edges. */
const CENTRE = { lat: -38.03, lon: 175.04 };
const WIDEST_HILLS_KM = 9;
const OCTAVES = 7;
const KM_EAST = KM_PER_DEGREE * Math.cos(radians(CENTRE.lat));

/** Hills upon hills, each half as wide and under half as high as the last, about `relief` metres from foot to top. */
export function hills(seed: number, relief: number): Ground {
  const random = seededRandom(seed);
  const lattice = Float64Array.from({ length: 256 * 256 }, random);
  const corner = (x: number, y: number): number => lattice[((y & 255) << 8) | (x & 255)];
  const ease = (share: number): number => share * share * (3 - 2 * share);
  return (lat, lon) => {
    let x = ((lon - CENTRE.lon) * KM_EAST) / WIDEST_HILLS_KM;
    let y = ((lat - CENTRE.lat) * KM_PER_DEGREE) / WIDEST_HILLS_KM;
    let sum = 0;
    for (let octave = 0, height = 0.55; octave < OCTAVES; octave++, height *= 0.45) {
      const left = Math.floor(x);
      const top = Math.floor(y);
      const across = ease(x - left);
      const upper = corner(left, top) * (1 - across) + corner(left + 1, top) * across;
      const lower = corner(left, top + 1) * (1 - across) + corner(left + 1, top + 1) * across;
      sum += height * (upper + (lower - upper) * ease(y - top));
      // Turned each time, so that the hills do not line up.
      const turned = 1.6 * x + 1.2 * y + 17;
      y = 1.6 * y - 1.2 * x + 5;
      x = turned;
    }
    // Squared, for wide valleys and steep tops.
    return 40 + 1.6 * relief * sum ** 2;
  };
}

/** The bytes of an SRTM tile. */
export function tileOf(ground: Ground, south: number, west: number, side: number): Buffer {
  const tile = Buffer.alloc(2 * side ** 2);
  for (let at = 0; at < side ** 2; at++) {
    const height = ground(south + 1 - Math.floor(at / side) / (side - 1), west + (at % side) / (side - 1));
    tile.writeInt16BE(Math.round(height), 2 * at);
  }
  return tile;
}

export interface Place extends Point {
  name: string;
  gateway: boolean;
}

/** Villages in the valleys, farms between them and a few hilltops, at about one place to two square kilometres. */
export function placesIn(ground: Ground, count: number, seed: number): Place[] {
  const random = seededRandom(seed + 1);
  const radius = 0.8 * Math.sqrt(count);
  const byHeight = (tries: number): Point[] =>
    Array.from({ length: tries }, () => within(CENTRE, radius, random)).sort(
      (a, b) => ground(a.lat, a.lon) - ground(b.lat, b.lon),
    );
  const villages = Array.from({ length: Math.ceil(count / 25) }, () => byHeight(4)[0]);
  return Array.from({ length: count }, (_, number) => {
    // Every third village has a hall with the Internet.
    if (number < villages.length) return { name: `hall ${number + 1}`, ...villages[number], gateway: number % 3 === 0 };
    const draw = random();
    const village = villages[Math.floor(random() * villages.length)];
    const [kind, place] =
      draw < 0.6
        ? ['house', within(village, 1.2 * random(), random)]
        : draw < 0.94
          ? ['farm', byHeight(1)[0]]
          : ['hill', byHeight(25)[24]];
    return { name: `${kind} ${number + 1}`, ...place, gateway: false };
  });
}

function within(centre: Point, km: number, random: Random): Point {
  return travel(centre, 360 * random(), km * Math.sqrt(random()));
}
