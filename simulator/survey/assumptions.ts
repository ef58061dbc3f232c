// Fills in what a list leaves out, and says so.
import type { Band } from '../../modules/radio-model.js';
import { failAt, quoted } from '../../text/place.js';
import { suggest } from '../../text/suggest.js';
import type { Rules } from '../law/law.js';
import { groupsOf } from '../terrain/sphere.js';
import { FARTHEST_KM, ROOF_METRES, type Landscape } from './landscape.js';
import { catalogueUnder } from './propose/catalogue.js';
import { describeProposal } from './propose/describe.js';
import { propose } from './propose/propose.js';
import type { SurveySite } from './site.js';
import { namesOf } from './wording.js';

/** About what a guyed pole on a roof reaches. */
export const TALLEST_METRES = 15;

export interface Assumptions {
  /** The sites that have the Internet, besides those that the list marks. */
  gateways?: string[];
  /** Of the radios that are proposed. */
  band?: Band;
  /** Metres above the ground of antennas whose height the list does not give, and the most that they may be raised to. */
  mast?: number;
  tallestMast?: number;
}

export interface Context extends Assumptions {
  file: string;
  note(message: string): void;
  progress(stage: string, done: number, of: number): void;
}

export function withGateways(sites: SurveySite[], { gateways = [], file, note }: Context): SurveySite[] {
  const names = sites.map(({ name }) => name);
  const named = gateways.map(
    (wanted) =>
      sites.find(({ name }) => name.toLowerCase() === wanted.normalize('NFC').toLowerCase()) ??
      failAt('--gateway', `${file} has no site ${quoted(wanted)}. ${suggest(wanted, names)}`),
  );
  if (named.length === 0 && !sites.some(({ gateway }) => gateway)) {
    // Not one whose place is wrong, or all the others would be out of reach.
    const [[first]] = groupsOf(sites, FARTHEST_KM);
    named.push(first);
    note(
      `no site says yes in a "gateway" column, so ${quoted(first.name)} is taken to be the gateway. To choose another, add --gateway NAME`,
    );
  }
  return sites.map((site) => (named.includes(site) ? { ...site, gateway: true } : site));
}

/** Without terrain or a flag, a site that has its radios keeps an unknown height: see `mastsOn`. */
export function withHeights(sites: SurveySite[], hasTerrain: boolean, { mast, note }: Context): SurveySite[] {
  const lacking = sites.filter(
    ({ height, radios }) => height === undefined && (hasTerrain || mast !== undefined || radios.length === 0),
  );
  const usual = mast ?? ROOF_METRES;
  if (lacking.length > 0 && mast === undefined) {
    note(
      `no height is given for ${namesOf(lacking)}, so antennas there are assumed to be ${usual} m above the ground. To change that, add --mast METRES`,
    );
  }
  return sites.map((site) =>
    lacking.includes(site) ? { ...site, height: Math.min(usual, site.maxHeight ?? Infinity) } : site,
  );
}

/** `listed` are the same sites before any height was assumed. */
export function withRadios(
  sites: SurveySite[],
  listed: SurveySite[],
  landscape: Landscape,
  rules: Rules,
  context: Context,
): SurveySite[] {
  const bare = sites.filter(({ radios }) => radios.length === 0);
  if (bare.length === 0) return sites;
  const catalogue = catalogueUnder(rules);
  const given = sites.flatMap(({ radios, band }) => band ?? radios.map((radio) => radio.band));
  const lowBand = catalogue['5'].length === 0 || given.filter((band) => band === '2.4').length > given.length / 2;
  const band = context.band ?? (lowBand ? '2.4' : '5');
  if (catalogue[band].length === 0) {
    const cure = 'Choose the other with --band, or allow more channels in mesh.channels.';
    failAt(context.file, `no channel that is allowed here takes an outdoor antenna at ${band} GHz. ${cure}`);
  }
  const overruled = bare.filter((site) => site.band && site.band !== band);
  if (overruled.length > 0) {
    context.note(
      `all proposed radios are at ${band} GHz, though the list has the other band for ${namesOf(overruled)}. To choose, add --band`,
    );
  }
  const free = new Set(
    listed.filter((site) => site.height === undefined && !site.radios.length).map(({ name }) => name),
  );
  const proposed = propose(sites, landscape, {
    catalogue,
    band,
    tallest: ({ name, height, maxHeight }) =>
      height === undefined ? 0 : (maxHeight ?? (free.has(name) ? (context.tallestMast ?? TALLEST_METRES) : 0)),
    progress: (joined) => context.progress('proposing links', joined, sites.length),
  });
  describeProposal(sites, proposed, landscape).forEach((line) => context.note(line));
  return proposed;
}
