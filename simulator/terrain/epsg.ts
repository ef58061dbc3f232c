// The EPSG codes that both terrain files and maps of sites may name.

/** Degrees on WGS 84, or on a national datum that agrees with it to within a few metres. */
export const MODERN_DATUMS = [4326, 4979, 4269, 6318, 4617, 4258, 4171, 4283, 7844, 4167, 4674, 4148, 4612, 6668, 4490];

/** Runs of codes for UTM on such datums. */
const UTM: [firstCode: number, firstZone: number, lastZone: number, southern: boolean][] = [
  [32601, 1, 60, false], // WGS 84
  [32701, 1, 60, true],
  [25828, 28, 38, false], // ETRS89
  [3040, 28, 37, false],
  [26901, 1, 23, false], // NAD83
  [6330, 1, 19, false],
  [28348, 48, 58, true], // Australia
  [7846, 46, 59, true],
  [31965, 11, 22, false], // SIRGAS 2000
  [31977, 17, 25, true],
];

/** What follows `+proj=` for a code that stands for a UTM zone. */
export function utmOf(code: number): string | undefined {
  const run = UTM.find(([first, zone, lastZone]) => code >= first && code <= first + lastZone - zone);
  if (!run) return undefined;
  const [first, zone, , southern] = run;
  return `utm +zone=${zone + code - first}${southern ? ' +south' : ''} +ellps=GRS80`;
}
