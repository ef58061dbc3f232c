/** All that the page and the KML of a survey show. Lengths are in metres unless their names say km. */
export interface SurveyView {
  name: string;
  country: string | null;
  /** The estimated download of a node, in Mbit/s. */
  capacity: number;
  /** What was assumed, and what to beware of. */
  notes: string[];
  advice: { title: string; lines: string[] }[];
  sites: SiteView[];
  links: LinkView[];
  map: MapView;
}

export interface SiteView {
  name: string;
  lat: number;
  lon: number;
  gateway: boolean;
  /** Of its antennas above the ground, and of its ground above the sea. */
  height: number | null;
  elevation: number | null;
  /** The sites on its way to the Internet, a gateway last. */
  route: string[];
  /** Why it is not connected. */
  trouble: string | null;
  radios: RadioView[];
}

export interface RadioView {
  name: string;
  /** Such as `dish`; null if the list gave the radio. */
  kind: string | null;
  band: string;
  gain: number;
  bearing: number;
  beamWidth: number;
  /** The most dBm that it may use. */
  power: number;
}

export interface LinkView {
  /** Two. Of a link in use, the first is nearer to the gateway. */
  ends: LinkEnd[];
  /** Whether the simulated mesh sends over it, and whether an antenna is aimed for it. */
  inUse: boolean;
  aimed: boolean;
  km: number;
  band: string;
  /** In the weaker direction; null if the ends do not hear each other. */
  signal: { dBm: number; margin: number } | null;
  grade: 'good' | 'weak' | 'unusable';
  /** `tight`: the ends see each other, but the ground is in the Fresnel zone. */
  sight: 'clear' | 'tight' | 'blocked';
  /** The dB that the ground takes. */
  loss: number;
  /** The height at each end that would make it clear, if it is not. */
  clearing: number[] | null;
  /** At the middle: the Earth's rise above the chord, and the radius of the first Fresnel zone. */
  bulge: number;
  fresnel: number;
  slices: Slice[];
}

export interface LinkEnd {
  /** Its place in `sites`. */
  site: number;
  /** Empty if the site has no radio for this link. */
  radio: string;
  mast: number;
  /** Degrees from true north, and above the horizontal; null if both ends are on one building. */
  aim: { bearing: number; tilt: number } | null;
  /** The dBm at which it hears the other end. */
  hears: number | null;
}

/** One point of a link's profile. */
export interface Slice {
  km: number;
  ground: number;
  /** False where the terrain files have a gap. */
  known: boolean;
}

export interface MapView {
  /** In degrees. `east` may run on past 180. */
  south: number;
  north: number;
  west: number;
  east: number;
  /** Its width, and its height as a share of that. */
  km: number;
  shape: number;
  /** Null without terrain. */
  relief: Relief | null;
}

/** Rows of heights from the north-west; NaN where none is known. */
export interface Relief {
  columns: number;
  rows: number;
  heights: Float32Array;
}
