import { quoted } from '../../text/place.js';
import type { SurveySite } from '../survey/site.js';
import { sightBetween } from '../terrain/sphere.js';
import type { Findings } from './findings.js';
import { placeText, type Place } from './places.js';

/** In kilometres. */
const FAR = {
  /** Near the equator or Greenwich, a lost sign moves a site only a little. */
  toSuspect: 10,
  /** Longer than nearly any link. */
  toWarn: 100,
  /** Longer than any, so that a slip which explains it is no coincidence. */
  toRefuse: 300,
};
/** A slip explains a place if undoing it brings the site this many times nearer. */
const NEARER = 5;
const SAMPLE = 60;

export interface Listed {
  site: SurveySite;
  /** Where the list first names it. */
  at: string;
}

export const kmBetween = (a: Place, b: Place): number => sightBetween(a, b).km;

function slipsOf({ lat, lon }: Place): [string, Place][] {
  const signs = (lat: number, lon: number): Place[] => [
    { lat, lon: -lon },
    { lat: -lat, lon },
    { lat: -lat, lon: -lon },
  ];
  const slips: [string, Place[]][] = [
    ['a minus sign is lost or stray', signs(lat, lon)],
    ['the latitude and longitude are swapped', [{ lat: lon, lon: lat }]],
    ['the latitude and longitude are swapped, and a sign is wrong', signs(lon, lat)],
    [
      'a decimal point is misplaced',
      [10, 0.1].flatMap((by) => [
        { lat: lat * by, lon },
        { lat, lon: lon * by },
      ]),
    ],
  ];
  return slips.flatMap(([slip, places]) =>
    places
      .filter((place) => Math.abs(place.lat) <= 90 && Math.abs(place.lon) <= 180)
      .map((place): [string, Place] => [slip, place]),
  );
}

/** The site with the most others near it. Of equals, a minus sign is sooner lost than added, and a gateway is known. */
function middleOf(sites: SurveySite[]): SurveySite {
  const sample = sites.filter((_, index) => index % Math.ceil(sites.length / SAMPLE) === 0);
  const remoteness = (site: SurveySite): number =>
    Math.round(sample.reduce((sum, other) => sum + Math.sqrt(kmBetween(site, other)), 0) * 1000);
  const scored = sample.map((site) => ({ site, score: remoteness(site) }));
  const trust = ({ lat, lon, gateway }: SurveySite): number =>
    2 * Number(lat < 0) + 2 * Number(lon < 0) + Number(gateway);
  return scored.sort((a, b) => a.score - b.score || trust(b.site) - trust(a.site))[0].site;
}

/** Names each site that lies far from the rest, with its likely place if a common slip explains it. */
export function checkFarSites(listed: Listed[], findings: Findings): void {
  if (listed.length < 2) return;
  const sites = listed.map(({ site }) => site);
  const middle = middleOf(sites);
  const spread = sites.map((site) => kmBetween(site, middle)).sort((a, b) => a - b)[Math.floor((sites.length - 1) / 2)];
  const main = new Set(
    sites.filter((site) => kmBetween(site, middle) <= Math.max(FAR.toSuspect, Math.min(4 * spread, FAR.toRefuse))),
  );
  const kmFromMain = (place: Place): number => Math.min(...[...main].map((site) => kmBetween(place, site)));

  for (const { site, at } of listed.filter((entry) => !main.has(entry.site))) {
    const km = kmFromMain(site);
    const slips = slipsOf(site).map(([slip, place]) => ({ slip, place, km: kmBetween(place, middle) }));
    const [likely] = slips.sort((a, b) => a.km - b.km);
    const explained = km > FAR.toSuspect && likely.km < km / NEARER && kmFromMain(likely.place) <= FAR.toWarn;
    if (!explained) {
      const alone = sites.every((other) => other === site || kmBetween(site, other) > FAR.toSuspect);
      if (km > (alone ? FAR.toWarn : FAR.toRefuse))
        findings.note(
          `these places look wrong, as they are far from ${quoted(middle.name)} and the sites round it`,
          `${quoted(site.name)} (${at}, ${Math.round(km)} km)`,
        );
      continue;
    }
    const cure = main.size > sites.length / 2 ? 'Correct it.' : `Correct it, or else ${quoted(middle.name)}.`;
    const cause = `the place of ${quoted(site.name)} looks wrong: ${placeText(site)} is ${Math.round(kmBetween(site, middle))} km from ${quoted(middle.name)}. If ${likely.slip}, it is at ${placeText(likely.place)}.`;
    if (km > FAR.toRefuse && main.size >= sites.length / 2)
      findings.problem(`${findings.file}: ${at}`, `${cause} ${cure}`);
    else findings.warn(`${findings.file}: ${at}: ${cause}`);
  }
}

/** A GPS without a fix, and many an export, give 0, 0 for a place that is not known. Those sites are returned. */
export function withoutFix(listed: Listed[]): Listed[] {
  const zero = { lat: 0, lon: 0 };
  const atZero = listed.filter(({ site }) => site.lat === 0 && site.lon === 0);
  const meant = listed.some((entry) => !atZero.includes(entry) && kmBetween(entry.site, zero) < FAR.toWarn);
  return meant || listed.length === 1 ? [] : atZero;
}
