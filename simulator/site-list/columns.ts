interface Spelling {
  /** Without spaces or accents, the surest first. */
  headings: string;
  /** Taken only if no surer heading is there, and the cells suit. */
  loose?: string;
  /** What may follow the heading: units and the like. */
  words?: string;
  /** Units that its values cannot be read in. */
  wrong?: string;
}

const ANGLE = 'degrees degree deg';
const COORDINATE = `${ANGLE} decimal dec dd dms wgs gps coordinate coord`;
const SEA = 'abovesealevel abovesea amsl masl asl msl msnm';
const GROUND = 'abovegroundlevel aboveground agl';
const FEET = 'feet foot ft pies';
const LENGTH = {
  words: `${SEA} ${GROUND} ${FEET} metres meters metre meter metros m`,
  wrong: `${ANGLE} km cm mm inches yards yd floors storeys stories px`,
};
const YES_NO = 'yesno yn';

/** In the order in which they claim a heading that has two meanings. */
const SPELLINGS = {
  latitude: {
    headings: 'latitude lat latitud gpslatitude gpslat sitelatitude breitengrad',
    loose: 'y pointy northing',
    words: `${COORDINATE} north south n s`,
    wrong: 'radians rad',
  },
  longitude: {
    headings: 'longitude lon lng long longitud gpslongitude gpslon gpslong sitelongitude langengrad',
    loose: 'x pointx easting',
    words: `${COORDINATE} east west e w`,
    wrong: 'radians rad',
  },
  'north or south': { headings: 'ns latref latituderef gpslatituderef latdir lathemisphere' },
  'east or west': { headings: 'ew lonref longituderef gpslongituderef londir lonhemisphere' },
  place: {
    headings: 'wkt latlon latlng latlong latitudelongitude lonlat lnglat longlat longitudelatitude',
    loose: 'coordinates coords coordenadas gps location position geometry geom thegeom ubicacion',
    words: `${COORDINATE} coordinates`,
  },
  site: {
    headings: 'sitename site nodename name node nombre sitio nodo hostname',
    loose: 'title label placename place locationname location siteid nodeid siteno address id',
  },
  gateway: { headings: 'gateway isgateway internet', words: YES_NO },
  blocked: { headings: 'blocked blockedpairs blockedto blockedsites' },
  'max height': {
    headings: 'maximumheight maxheight heightmax maxmast maximummastheight maxmastheight alturamaxima',
    ...LENGTH,
  },
  height: {
    headings: 'antennaheight height mastheight mast towerheight poleheight altura',
    loose: 'tower pole roofheight agl',
    ...LENGTH,
  },
  elevation: {
    headings: 'elevation groundelevation siteelevation groundheight groundlevel elev ele altitude altitud elevacion',
    loose: 'alt ground asl amsl',
    ...LENGTH,
  },
  radio: { headings: 'radioname interface radio' },
  band: { headings: 'band frequencyband banda', words: 'ghz mhz' },
  frequency: { headings: 'frequency freq centrefrequency centerfrequency frecuencia', words: 'ghz mhz' },
  channel: { headings: 'channel chan canal', loose: 'ch', words: 'mhz number no' },
  gain: { headings: 'gain antennagain ganancia', words: 'dbi db', wrong: 'dbd' },
  bearing: {
    headings: 'bearing azimuth antennabearing antennaazimuth azimut',
    loose: 'direction antennadirection heading',
    words: `${ANGLE} true`,
    wrong: 'radians rad mils gon magnetic mag',
  },
  'beam width': {
    headings: 'beamwidth beam antennabeamwidth horizontalbeamwidth dbbeamwidth hpbw',
    words: ANGLE,
    wrong: 'radians rad',
  },
  power: { headings: 'txpower transmitpower power potencia', words: 'dbm', wrong: 'watts mw kw w volts v eirp' },
  radar: { headings: 'radar dfs detectsradar', words: YES_NO },
  /** For people only. */
  notes: { headings: 'notes note aimsat description desc comments comment notas descripcion' },
} satisfies Record<string, Spelling>;

export type Column = keyof typeof SPELLINGS;

export const COLUMNS = Object.keys(SPELLINGS) as Column[];
export const RADIO_COLUMNS = COLUMNS.slice(COLUMNS.indexOf('radio'), COLUMNS.indexOf('notes'));

/** One thing that a heading may mean. */
export interface Meaning {
  column: Column;
  /** The lower, the surer. */
  rank: number;
  loose: boolean;
  /** Of a radio, as in "band 2"; empty if there is none. */
  number: string;
  feet: boolean;
  /** The heading says south or west, or puts the longitude first. */
  reversed: boolean;
  wrongUnit?: string;
}

const LONGEST_HEADING = 100;
const BRACKETS = /[([{][^)\]}]*[)\]}]?/g;
const split = (words = ''): string[] => words.split(' ').filter(Boolean);

const PATTERNS = COLUMNS.map((column) => {
  const { headings, loose, words, wrong }: Spelling = SPELLINGS[column];
  const names = [...split(headings), ...split(loose)];
  const tail = [...split(words), ...split(wrong), 'in'].sort((a, b) => b.length - a.length).join('|');
  const whole = new RegExp(`^(${names.toSorted((a, b) => b.length - a.length).join('|')})((?:${tail}){0,4})$`);
  return { column, names, sure: split(headings).length, whole, tail: new RegExp(tail, 'g'), wrong: split(wrong) };
});

/** The heading's letters, without a hint in brackets or the "radio 2" before them. */
export function lettersOf(heading: string): string {
  return heading
    .normalize('NFD')
    .toLowerCase()
    .replace(BRACKETS, '')
    .replace(/#(?!\s*\d)\s*$/, 'no')
    .replace(/^\W*(radio|antenna)[\W_]*\d+(?=.*[a-z])|[^a-z]/g, '');
}

export function meaningsOf(heading: string): Meaning[] {
  if (heading === '' || heading.length > LONGEST_HEADING) return [];
  const letters = lettersOf(heading);
  return PATTERNS.flatMap(({ column, names, sure, whole, tail, wrong }) => {
    const [, name, rest] = whole.exec(letters) ?? [];
    if (name === undefined) return [];
    const hint = (heading.match(BRACKETS) ?? []).join(' ').toLowerCase();
    const words: string[] = [...(rest.match(tail) ?? []), ...(hint.match(/[a-z]+/g) ?? [])];
    const says = (any: string): boolean => split(any).some((word) => words.includes(word));
    const number = /\d+/.exec(heading.replace(BRACKETS, ''))?.[0] ?? /^.(?:radio|#)? ?(\d).$/.exec(hint)?.[1] ?? '';
    const overSea = column === 'height' && (says(SEA) || /\bsea\b/.test(hint));
    const overGround = column === 'elevation' && (says(GROUND) || /above ground/.test(hint));
    return {
      column: overSea ? 'elevation' : overGround ? 'height' : column,
      rank: names.indexOf(name),
      loose: names.indexOf(name) >= sure,
      number,
      feet: says(FEET),
      reversed: isReversed(column, heading.toLowerCase()),
      wrongUnit: words.find((word) => wrong.includes(word)),
    };
  });
}

function isReversed(column: Column, heading: string): boolean {
  if (column === 'place') return /(lon|lng|\bx\b).*(lat|\by\b)/.test(heading);
  // "Longitude (°W)" is, but neither "Longitude (E/W)" nor "Longitude (west is negative)".
  if (column === 'longitude') return /^[a-z]+[\W_]+(deg[a-z]* )?(w|west)\W*$/.test(heading);
  return column === 'latitude' && /^[a-z]+[\W_]+(deg[a-z]* )?(s|south)\W*$/.test(heading);
}
