// What the ground does to the links that a survey means to have, and where the ground is not known.
import { quoted } from '../../text/place.js';
import { bulge } from '../terrain/profile.js';
import { sightBetween } from '../terrain/sphere.js';
import type { Terrain } from '../terrain/terrain.js';
import { aimsOf, type Aim } from './aims.js';
import { clearingOf, describeClearing } from './clearing.js';
import { ROOF_METRES, UNSEEN_RISE_METRES, type Landscape } from './landscape.js';
import type { SurveySite } from './site.js';
import { linesFor, listOf, namesOf } from './wording.js';

/** Less is within the allowance for weather and aim. */
const NOTABLE_DB = 3;
/** More than SRTM's error, or a hand-held GPS's. */
const ELEVATION_DOUBT_METRES = 50;

const pairOf = ({ site, other }: Aim): string => `${quoted(site.name)} to ${quoted(other.name)}`;
const pairsOf = (links: Aim[]): string => listOf(links.map(pairOf), 6);

export function groundWarnings(sites: SurveySite[], landscape: Landscape): string[] {
  const order = new Map(sites.map((site, at) => [site, at]));
  const aims = aimsOf(sites, landscape).filter(
    ({ site, other }) => order.get(site)! < order.get(other)! && !site.unreached && !other.unreached,
  );
  const links = [...new Map(aims.map((aim) => [`${aim.site.name}/${aim.other.name}`, aim])).values()];
  const lossOf = ({ site, other, radio }: Aim): number => landscape.loss(site, other, radio.band);
  const hindered = links.filter((link) => lossOf(link) >= NOTABLE_DB).sort((a, b) => lossOf(b) - lossOf(a));
  const { terrain } = landscape;
  return [
    ...(terrain ? [...siteGaps(sites, terrain), ...linkGaps(links, landscape, terrain)] : []),
    ...linesFor(
      hindered,
      (link) => describeLoss(link, lossOf(link), landscape),
      (rest) => `the ground also takes ${NOTABLE_DB} dB or more from the links ${pairsOf(rest)}`,
    ),
    ...takenOnTrust(
      links.filter((link) => !hindered.includes(link)),
      landscape,
    ),
  ];
}

function describeLoss(link: Aim, loss: number, landscape: Landscape): string {
  const { site, other, radio } = link;
  const { km } = sightBetween(site, other);
  const subject = `the link from ${pairOf(link)} (${km.toFixed(1)} km)`;
  const clearing = describeClearing(clearingOf(landscape, site, other, radio.band), site, other);
  if (landscape.terrain) return `${subject} loses ${loss.toFixed(0)} dB to the ground. ${clearing}`;
  const masts = [site, other].map(({ height }) => `${height ?? `at most ${UNSEEN_RISE_METRES}`} m`).join(' and ');
  return (
    `${subject} needs high ground or taller masts: over level ground the Earth bulges ${bulge(km / 2, km / 2).toFixed(km < 10 ? 1 : 0)} m, ` +
    `and with masts of ${masts} it loses ${loss.toFixed(0)} dB. ${clearing}. ` +
    'If the sites are on hills, add --terrain, or count the hill in the "height" column'
  );
}

/** Links that are clear only because a site without a height was given the benefit of the doubt. */
function takenOnTrust(links: Aim[], landscape: Landscape): string[] {
  const onRoof = (site: SurveySite): SurveySite => ({ ...site, height: site.height ?? ROOF_METRES });
  const trusted = links.filter(
    ({ site, other, radio }) => landscape.loss(onRoof(site), onRoof(other), radio.band) >= NOTABLE_DB,
  );
  if (trusted.length === 0) return [];
  return [
    `no heights are given, so these links are taken to be clear, though over level ground they need masts of over ${ROOF_METRES} m: ` +
      `${pairsOf(trusted)}. To check them, add a "height" column and --terrain`,
  ];
}

function siteGaps(sites: SurveySite[], terrain: Terrain): string[] {
  const heightOf = ({ lat, lon }: SurveySite): number => terrain.heightAt(lat, lon);
  const tileOf = ({ lat, lon }: SurveySite): string | null => terrain.missingTile(lat, lon);
  const outside = sites.filter(tileOf);
  const inVoids = sites.filter((site) => !tileOf(site) && Number.isNaN(heightOf(site)));
  const odd = sites.filter((site) => Math.abs(heightOf(site) - (site.elevation ?? NaN)) > ELEVATION_DOUBT_METRES);
  const atSea = sites.filter((site) => heightOf(site) === 0);
  const guess = 'The ground there is taken from the "elevation" column, or else from the nearest that is known';
  return [
    outside.length > 0 &&
      `the terrain files do not cover ${namesOf(outside, 20)}. ${guess}. Add ${listOf([...new Set(outside.map(tileOf))] as string[])}`,
    inVoids.length > 0 && `the terrain has a void (no data) at ${namesOf(inVoids, 20)}. ${guess}`,
    atSea.length > 0 &&
      `the terrain is at exactly 0 m at ${namesOf(atSea)}. That may be the sea, or a gap that the file does not mark`,
    odd.length > 0 &&
      `the elevation of ${namesOf(odd)} is over ${ELEVATION_DOUBT_METRES} m from the terrain's, which is used. Check the place and the unit`,
  ].filter((line) => line !== false);
}

function linkGaps(links: Aim[], landscape: Landscape, terrain: Terrain): string[] {
  const gapped = links
    .map((link) => ({ link, gaps: landscape.between(link.site, link.other).gaps }))
    .filter(({ gaps }) => gaps.length > 0);
  if (gapped.length === 0) return [];
  const tiles = new Set(gapped.flatMap(({ gaps }) => gaps.map(({ lat, lon }) => terrain.missingTile(lat, lon))));
  const missing = [...tiles].filter((tile) => tile !== null);
  const causes = [
    ...(tiles.has(null) ? ['the terrain has voids (no data)'] : []),
    ...(missing.length > 0 ? [`no file covers it (add ${listOf(missing)}, unless that is open sea)`] : []),
  ];
  return [
    `part of the ground is not known on the links ${pairsOf(gapped.map(({ link }) => link))}: ${listOf(causes)}. ` +
      'A straight slope stands in for it, so a hill there would be missed',
  ];
}
