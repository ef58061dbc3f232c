import { USABLE_DBM } from '../../modules/radio-model.js';
import type { Report } from '../../simulator/scoring/report.js';
import { nodeOf, type ScenarioPath } from '../../simulator/scenario/scenario.js';
import type { Aim } from '../../simulator/survey/aims.js';
import { clearingOf } from '../../simulator/survey/clearing.js';
import { FARTHEST_KM, mastsOn, type Crossing, type Landscape } from '../../simulator/survey/landscape.js';
import { MID_BAND_MHZ, SAME_SPOT_KM } from '../../simulator/survey/link-budget.js';
import { GOOD_DBM } from '../../simulator/survey/propose/costs.js';
import type { SurveySite } from '../../simulator/survey/site.js';
import type { Survey } from '../../simulator/survey/survey.js';
import { bulge, fresnelRadius, mastsToClear, tiltsOf } from '../../simulator/terrain/profile.js';
import { sightBetween } from '../../simulator/terrain/sphere.js';
import type { LinkEnd, LinkView, Slice } from '../../web/survey/view.js';

const MOST_SLICES = 120;

/** The links that the simulated mesh uses, and those that antennas are aimed for. `paths` are at lawful power. */
export function linkViews(scenario: Survey, paths: ScenarioPath[], report: Report, aims: Aim[]): LinkView[] {
  const sites = scenario.survey;
  const numbers = new Map(sites.map(({ name }, at) => [name, at]));
  const heard = new Map<string, number>();
  for (const { a, b, rssi, back = rssi } of paths) heard.set(`${b}/${a}`, rssi).set(`${a}/${b}`, back);

  const links = new Map<string, { radios: string[]; inUse: boolean; aimed: boolean }>();
  const linkOf = (...radios: string[]): { inUse: boolean; aimed: boolean } => {
    const key = radios.toSorted().join('/');
    if (!links.has(key)) links.set(key, { radios, inUse: false, aimed: false });
    return links.get(key)!;
  };
  for (const { name, uplink } of report.nodes) if (uplink) linkOf(uplink.to, `${name}/${uplink.radio}`).inUse = true;
  for (const { site, radio, other, otherRadio } of aims)
    linkOf(`${site.name}/${radio.name}`, `${other.name}/${otherRadio.name}`).aimed = true;
  // The link that a site lacks is shown too, though the far end has no radio for it.
  for (const site of sites.filter(({ unreached }) => unreached)) {
    const other = sites[numbers.get(site.unreached!.towards)!];
    const shown = aims.some((aim) => aim.site === site && aim.other === other);
    if (!shown && sightBetween(site, other).km <= FARTHEST_KM)
      linkOf(`${site.name}/${site.radios[0].name}`, `${other.name}/`).aimed = site.radios[0].proposed !== undefined;
  }

  return [...links.values()].map(({ radios, inUse, aimed }) => {
    const ends = radios.map((id, end) => ({
      site: numbers.get(nodeOf(id))!,
      radio: id.slice(id.indexOf('/') + 1),
      hears: heard.get(`${id}/${radios[1 - end]}`) ?? null,
    }));
    return { inUse, aimed, ...measure(sites, ends, scenario.landscape) };
  });
}

function measure(
  sites: SurveySite[],
  ends: Pick<LinkEnd, 'site' | 'radio' | 'hears'>[],
  landscape: Landscape,
): Omit<LinkView, 'inUse' | 'aimed'> {
  const [a, b] = ends.map(({ site }) => sites[site]);
  const { band } = a.radios.find(({ name }) => name === ends[0].radio)!;
  const mhz = MID_BAND_MHZ[band];
  const { km, out, back } = sightBetween(a, b);
  const crossing = landscape.between(a, b);
  const masts = mastsOn(crossing, a, b, band);
  const tilts = tiltsOf(crossing, masts);
  const signal = Math.min(...ends.map(({ hears }) => hears ?? -Infinity));
  const frees = (share?: number): boolean => mastsToClear(crossing, mhz, masts, masts, share) !== null;
  const aim = (end: number): LinkEnd['aim'] =>
    km < SAME_SPOT_KM ? null : { bearing: [out, back][end], tilt: tilts[end] };
  return {
    ends: [0, 1].map((end) => ({ ...ends[end], mast: masts[end], aim: aim(end) })),
    km,
    band,
    signal: signal === -Infinity ? null : { dBm: signal, margin: signal - USABLE_DBM },
    grade: signal >= GOOD_DBM ? 'good' : signal >= USABLE_DBM ? 'weak' : 'unusable',
    sight: frees() ? 'clear' : frees(0) ? 'tight' : 'blocked',
    loss: landscape.loss(a, b, band),
    clearing: frees() ? null : clearingOf(landscape, a, b, band),
    bulge: bulge(km / 2, km / 2),
    fresnel: fresnelRadius(km / 2, km / 2, mhz) || 0,
    slices: slicesOf(crossing),
  };
}

/** Keeps both ends, and the highest ground of each stretch between. */
function slicesOf({ km, ground, gaps }: Crossing): Slice[] {
  const last = km.length - 1;
  const unknown = new Set(gaps.map((gap) => gap.km));
  const stretch = Math.ceil(last / MOST_SLICES);
  const kept = [0];
  for (let first = 1; first < last; first += stretch) {
    const heights = ground.subarray(first, Math.min(last, first + stretch));
    kept.push(first + heights.indexOf(Math.max(...heights)));
  }
  return [...kept, last].map((at) => ({ km: km[at], ground: ground[at], known: !unknown.has(km[at]) }));
}
