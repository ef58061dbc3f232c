import { DisjointSets } from '../../modules/graph/disjoint-sets.js';
import { USABLE_DBM, WIDTHS, type Band } from '../../modules/radio-model.js';
import { seededRandom, type Random } from '../../modules/random.js';
import type { ForeignNetwork, Scenario } from './scenario.js';

export interface SiteRecipe {
  nodes: number;
  /** By default one for every 50 nodes. */
  gateways?: number;
  band?: Band;
  seed?: number;
  /** The same roofs on 5 GHz, but allowed 40 and 80 MHz and the radar channels, with cards that detect radar. */
  wide?: boolean;
}

interface Roof {
  /** Metres east and north of the first roof. */
  x: number;
  y: number;
  /** The bearing of each antenna, in radians. */
  aims: number[];
  /** The roofs in view, with the dB lost to trees on the way. */
  views: Map<number, number>;
}

const CHANNELS: Record<Band, number[]> = { '2.4': [1, 6, 11], '5': [36, 40, 44, 48, 149, 153, 157, 161, 165] };
/** New Zealand's, less those that weather radars use. */
const RADAR_CHANNELS = [52, 56, 60, 64, 100, 104, 108, 112, 116, 132, 136, 140];
/** Farmland in the Waikato, only so that maps have somewhere to draw. */
const ORIGIN = { lat: -37.9, lon: 175.2 };
const METRES_PER_DEGREE = 111_320;
/** One roof to a square of this side, on average. */
const SPACING_METRES = 600;
/** The chance of a clear view falls by a factor of e over this distance. */
const VIEW_METRES = 800;
const FURTHEST_METRES = 3000;
/** The signal between two antennas that face each other across 1 km of free space. */
const DBM_AT_1_KM = -57;
/** A panel antenna loses 3 dB at half its beam width, and no more than this in any direction. */
const BEAM_RADIANS = Math.PI / 3;
const BACK_LOSS_DB = 20;
const WORST_CLUTTER_DB = 12;
const NOISE_DBM = -90;

/** Makes up a site in which every node can reach a gateway. The same recipe gives the same site. */
export function generateSite(recipe: SiteRecipe): Scenario {
  const { nodes, gateways = Math.ceil(nodes / 50), band = '5', seed = 1, wide = false } = recipe;
  if (wide && band !== '5') throw new RangeError('Only a site on 5 GHz can have wide channels');
  if (!Number.isInteger(nodes) || !Number.isInteger(gateways) || gateways < 1 || gateways > nodes) {
    throw new RangeError(`A site of ${nodes} nodes cannot have ${gateways} gateways; it needs from one to all of them`);
  }
  const random = seededRandom(seed);
  const roofs = scatter(nodes, random);
  const hubs = chooseHubs(roofs, gateways);
  roofs.forEach((roof, index) =>
    aim(roof, roofs, hubs.has(index) ? Math.min(4, nodes - 1) : radioCount(random), random),
  );
  const names = roofs.map((_, index) => `n${String(index + 1).padStart(String(nodes).length, '0')}`);
  const paths = connect(roofs).map(({ a, b, rssi }) => ({
    a: `${names[a[0]]}/wlan${a[1]}`,
    b: `${names[b[0]]}/wlan${b[1]}`,
    rssi,
  }));
  const degrees = (metres: number): number => metres / METRES_PER_DEGREE;
  return {
    name: `generated-${nodes}-${seed}${wide ? '-wide' : ''}`,
    about: 'Synthetic houses, radios and signals.',
    country: 'NZ',
    channels: [...CHANNELS[band], ...(wide ? RADAR_CHANNELS : [])].sort((a, b) => a - b),
    ...(wide && {
      limits: Object.fromEntries(RADAR_CHANNELS.map((channel) => [channel, { radar: true }])),
      widths: [...WIDTHS],
    }),
    nodes: roofs.map(({ x, y, aims }, index) => ({
      name: names[index],
      lat: Number((ORIGIN.lat + degrees(y)).toFixed(5)),
      lon: Number((ORIGIN.lon + degrees(x) / Math.cos((ORIGIN.lat * Math.PI) / 180)).toFixed(5)),
      ...(hubs.has(index) && { gateway: true }),
      radios: aims.map((_, slot) => ({ name: `wlan${slot}`, band, ...(wide && { radar: true }) })),
    })),
    paths,
    foreign: Array.from({ length: Math.round(nodes / 7) }, (_, n) => foreignNetwork(n, roofs, names, band, random)),
    events: [],
  };
}

const distance = (a: Roof, b: Roof): number => Math.max(30, Math.hypot(a.x - b.x, a.y - b.y));
const bearing = (a: Roof, b: Roof): number => Math.atan2(b.y - a.y, b.x - a.x);
const offAxis = (aim: number, towards: number): number =>
  Math.abs(Math.atan2(Math.sin(aim - towards), Math.cos(aim - towards)));

function radioCount(random: Random): number {
  const draw = random();
  return draw < 0.18 ? 1 : draw < 0.64 ? 2 : 3;
}

function scatter(count: number, random: Random): Roof[] {
  const side = SPACING_METRES * Math.sqrt(count);
  const roofs: Roof[] = [];
  for (let index = 0; index < count; index++) {
    const roof: Roof = { x: random() * side, y: random() * side, aims: [], views: new Map() };
    roofs.forEach((other, at) => {
      const metres = distance(roof, other);
      if (metres > FURTHEST_METRES || random() > Math.exp(-metres / VIEW_METRES)) return;
      const clutter = random() * WORST_CLUTTER_DB;
      roof.views.set(at, clutter);
      other.views.set(index, clutter);
    });
    roofs.push(roof);
  }
  return roofs;
}

/** Gateways go on roofs with a wide view, well apart from each other. */
function chooseHubs(roofs: Roof[], count: number): Set<number> {
  const hubs = new Set<number>();
  const gaps = roofs.map(() => 2 * FURTHEST_METRES);
  while (hubs.size < count) {
    const merits = roofs.map(({ views }, index) => (hubs.has(index) ? -1 : (views.size + 1) * gaps[index]));
    const best = merits.indexOf(Math.max(...merits));
    hubs.add(best);
    roofs.forEach((roof, index) => (gaps[index] = Math.min(gaps[index], distance(roof, roofs[best]))));
  }
  return hubs;
}

/** Points each antenna at a near roof that no other covers, as an installer would. */
function aim(roof: Roof, roofs: Roof[], radios: number, random: Random): void {
  const targets = [...roof.views.keys()]
    .map((index) => ({ towards: bearing(roof, roofs[index]), rank: distance(roof, roofs[index]) * (0.5 + random()) }))
    .sort((a, b) => a.rank - b.rank);
  while (roof.aims.length < Math.max(1, radios)) {
    const target = targets.find(({ towards }) => roof.aims.every((other) => offAxis(other, towards) > BEAM_RADIANS));
    roof.aims.push(target?.towards ?? random() * 2 * Math.PI);
  }
}

interface Path {
  /** A roof and one of its antennas. */
  a: [number, number];
  b: [number, number];
  rssi: number;
}

function pathsBetween(roofs: Roof[], a: number, b: number, clutter: number): Path[] {
  const losses = (from: Roof, to: Roof): number[] =>
    from.aims.map((aim) => Math.min(BACK_LOSS_DB, 12 * (offAxis(aim, bearing(from, to)) / BEAM_RADIANS) ** 2));
  const facing = DBM_AT_1_KM - 20 * Math.log10(distance(roofs[a], roofs[b]) / 1000) - clutter;
  return losses(roofs[a], roofs[b]).flatMap((here, ours) =>
    losses(roofs[b], roofs[a]).map((there, theirs): Path => ({
      a: [a, ours],
      b: [b, theirs],
      rssi: Math.min(-40, Math.round(facing - here - there)),
    })),
  );
}

/** All audible paths. Where those leave roofs cut off, the nearest pair gets taller masts and larger dishes. */
function connect(roofs: Roof[]): Path[] {
  const found = new Map<string, Path[]>();
  const parts = new DisjointSets(roofs.length);
  const bestOf = (paths: Path[]): number => Math.max(...paths.map(({ rssi }) => rssi));
  roofs.forEach(({ views }, a) => {
    for (const [b, clutter] of views) {
      if (b < a) continue;
      const paths = pathsBetween(roofs, a, b, clutter);
      found.set(`${a} ${b}`, paths);
      if (bestOf(paths) >= USABLE_DBM) parts.join(a, b);
    }
  });
  while (parts.count > 1) {
    let nearest = { a: 0, b: 0, metres: Infinity };
    for (let a = 0; a < roofs.length; a++) {
      for (let b = a + 1; b < roofs.length; b++) {
        const metres = parts.together(a, b) ? Infinity : distance(roofs[a], roofs[b]);
        if (metres < nearest.metres) nearest = { a, b, metres };
      }
    }
    const paths = pathsBetween(roofs, nearest.a, nearest.b, 0);
    const boost = Math.max(0, USABLE_DBM + 8 - bestOf(paths));
    for (const path of paths) path.rssi += boost;
    found.set(`${nearest.a} ${nearest.b}`, paths);
    parts.join(nearest.a, nearest.b);
  }
  return [...found.values()].flat().filter(({ rssi }) => rssi >= NOISE_DBM);
}

/** A household's access point, heard on its own roof and some of those in view. */
function foreignNetwork(index: number, roofs: Roof[], names: string[], band: Band, random: Random): ForeignNetwork {
  const home = Math.floor(random() * roofs.length);
  const near = [home, ...[...roofs[home].views.keys()].filter(() => random() < 0.4)];
  const heard = near.flatMap((roof) =>
    roofs[roof].aims.map((_, slot) => [`${names[roof]}/wlan${slot}`, Math.round(-55 - 25 * random())] as const),
  );
  return {
    essid: `house-${index + 1}`,
    mode: 'ap',
    channel: CHANNELS[band][Math.floor(random() * CHANNELS[band].length)],
    busy: Math.round(5 + 35 * random()) / 100,
    heardBy: Object.fromEntries(heard),
  };
}
