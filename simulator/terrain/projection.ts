import proj4 from 'proj4';
import { ValueError } from '../../text/place.js';
import { MODERN_DATUMS, utmOf } from './epsg.js';

/** From longitude and latitude to a file's own coordinates. */
export interface Projection {
  forward(lon: number, lat: number): number[];
  /** Whether those are degrees; otherwise they are metres. */
  geographic: boolean;
}

export interface GeoKeys {
  GTModelTypeGeoKey?: number;
  GeographicTypeGeoKey?: number;
  GeogSemiMajorAxisGeoKey?: number;
  ProjectedCSTypeGeoKey?: number;
  ProjectionGeoKey?: number;
  ProjLinearUnitsGeoKey?: number;
}

const CONVERT = 'Convert it with: gdalwarp -t_srs EPSG:4326 -r bilinear IN.tif OUT.tif';

const USER_DEFINED = 32767;
const METRE = 9001;
/** The equatorial radius that WGS 84 shares with every modern datum. */
const MODERN_RADIUS = 6_378_137;

const NATIONAL: Record<number, string> = {
  2056: 'somerc +lat_0=46.9524055556 +lon_0=7.4395833333 +x_0=2600000 +y_0=1200000 +ellps=bessel +towgs84=674.374,15.056,405.346',
  2154: 'lcc +lat_0=46.5 +lon_0=3 +lat_1=49 +lat_2=44 +x_0=700000 +y_0=6600000 +ellps=GRS80',
  2157: 'tmerc +lat_0=53.5 +lon_0=-8 +k=0.99982 +x_0=600000 +y_0=750000 +ellps=GRS80',
  2193: 'tmerc +lat_0=0 +lon_0=173 +k=0.9996 +x_0=1600000 +y_0=10000000 +ellps=GRS80',
  3006: 'utm +zone=33 +ellps=GRS80',
  3035: 'laea +lat_0=52 +lon_0=10 +x_0=4321000 +y_0=3210000 +ellps=GRS80',
  3067: 'utm +zone=35 +ellps=GRS80',
  3857: 'merc +a=6378137 +b=6378137 +lon_0=0 +x_0=0 +y_0=0 +nadgrids=@null',
  3979: 'lcc +lat_0=49 +lon_0=-95 +lat_1=49 +lat_2=77 +x_0=0 +y_0=0 +ellps=GRS80',
  5070: 'aea +lat_0=23 +lon_0=-96 +lat_1=29.5 +lat_2=45.5 +x_0=0 +y_0=0 +ellps=GRS80',
  27700:
    'tmerc +lat_0=49 +lon_0=-2 +k=0.9996012717 +x_0=400000 +y_0=-100000 +ellps=airy +towgs84=446.448,-125.157,542.06,0.15,0.247,0.842,-20.489',
};

/** Throws ValueError for a system that is not known here: a guess would put the hills in the wrong place. */
export function projectionOf(keys: GeoKeys): Projection {
  const { GeographicTypeGeoKey: datum = USER_DEFINED, ProjectedCSTypeGeoKey: code } = keys;
  const modern = MODERN_DATUMS.includes(datum) || keys.GeogSemiMajorAxisGeoKey === MODERN_RADIUS;
  const geographic = code === undefined && keys.GTModelTypeGeoKey !== 1;
  if (geographic && modern) return { forward: (lon, lat) => [lon, lat], geographic };
  const definition = NATIONAL[code ?? 0] ?? utmOf(code ?? 0) ?? (modern ? ownUtmOf(keys) : undefined);
  if (!definition || (keys.ProjLinearUnitsGeoKey ?? METRE) !== METRE) {
    const named = (geographic ? datum : code) ?? USER_DEFINED;
    const system = named === USER_DEFINED ? 'a system of its own' : `EPSG:${named}`;
    throw new ValueError(`its coordinates are in ${system}, which Rooftop does not know. ${CONVERT}`);
  }
  const converter = proj4('EPSG:4326', `+proj=${definition} +units=m`);
  return { forward: (lon, lat) => converter.forward([lon, lat]), geographic };
}

/** A file may name a datum and a zone apart. Northern zones count from 16001, and southern ones from 16101. */
function ownUtmOf({ ProjectionGeoKey: zone = 0 }: GeoKeys): string | undefined {
  return zone > 16000 && zone <= 16160 ? utmOf(zone - 16000 + 32600) : undefined;
}
