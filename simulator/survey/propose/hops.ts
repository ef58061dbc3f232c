import { USABLE_DBM, type Band } from '../../../modules/radio-model.js';
import { diffractionLoss } from '../../terrain/diffraction.js';
import { mastsToClear, type Ends } from '../../terrain/profile.js';
import { sightBetween, type Sight } from '../../terrain/sphere.js';
import { mastsOn, type Landscape } from '../landscape.js';
import { MID_BAND_MHZ, SAME_SPOT_KM, gainTowards, openLoss } from '../link-budget.js';
import type { SurveyRadio, SurveySite } from '../site.js';
import { isNarrow, type Catalogue, type Model } from './catalogue.js';
import { COST, weakness } from './costs.js';

/** A node that has met nobody yet waits for acknowledgements from no further than this. */
export const LONGEST_HOP_KM = 30;

/** One way to equip an end of a hop: with a radio that the list gives it, or with a new one. */
export interface End {
  radio: SurveyRadio | Model;
  /** Towards the other end. */
  gain: number;
  price: number;
}

/** A link that could be built. The parent is the end nearer to the gateway, and comes first in pairs. */
export interface Hop {
  parent: SurveySite;
  child: SurveySite;
  band: Band;
  sight: Sight;
  childEnds: End[];
  /** dBm with the best antennas and nothing in the way. */
  openSignal: number;
  masts: Ends;
  /** dB in all, and the ground's part of them. */
  loss: number;
  ground: number;
  /** What speaks against it besides its signal. */
  doubt: number;
}

/** Finds the hops that the sites, the ground and the catalogue allow. */
export class Hops {
  private readonly known = new Map<string, Hop[]>();
  private readonly newEnds = new Map<string, End[]>();

  constructor(
    private readonly landscape: Landscape,
    readonly catalogue: Catalogue,
    /** Of links between two sites that have no radios yet. */
    readonly band: Band,
    readonly tallest: (site: SurveySite) => number,
  ) {}

  /** The hop in each band that both sites can have, as if nothing were in the way. */
  open(parent: SurveySite, child: SurveySite): Hop[] {
    const sight = sightBetween(parent, child);
    const given = [...parent.radios, ...child.radios].map(({ band }) => band);
    return [...new Set(given.length > 0 ? given : [this.band])].flatMap((band) => {
      const childEnds = this.endsOf(child, band, sight.back, sight.km);
      const loss = openLoss(sight.km, band);
      let openSignal = -Infinity;
      for (const near of this.endsOf(parent, band, sight.out, sight.km)) {
        for (const far of childEnds) openSignal = Math.max(openSignal, signalOf(near, far, loss));
      }
      if (openSignal === -Infinity) return [];
      return { parent, child, band, sight, childEnds, openSignal, masts: [0, 0], loss, ground: 0, doubt: 0 };
    });
  }

  /** Whether a glance at the ground rules an open hop out. */
  isHidden({ parent, child, band, openSignal }: Hop): boolean {
    const raised = (site: SurveySite): SurveySite =>
      site.height === undefined ? site : { ...site, height: Math.max(site.height, this.tallest(site)) };
    return openSignal - this.landscape.leastLoss(raised(parent), raised(child), band) < USABLE_DBM;
  }

  /** An open hop over the real ground: with the masts as they are, and with each way of raising them that helps. */
  overGround(open: Hop): Hop[] {
    const key = `${open.band}/${open.parent.name}/${open.child.name}`;
    if (!this.known.has(key)) this.known.set(key, this.survey(open));
    return this.known.get(key)!;
  }

  private survey(open: Hop): Hop[] {
    const { parent, child, band, sight, childEnds, openSignal } = open;
    const crossing = this.landscape.between(parent, child);
    const mhz = MID_BAND_MHZ[band];
    const withMasts = (masts: Ends): Hop => {
      const ground = diffractionLoss(crossing, masts, mhz);
      const doubt = COST.groundDb * ground + (crossing.gaps.length > 0 ? COST.unknownGround : 0);
      return { parent, child, band, sight, childEnds, openSignal, masts, loss: open.loss + ground, ground, doubt };
    };
    const now = withMasts(mastsOn(crossing, parent, child, band));
    if (now.ground === 0) return [now];
    const [near, far] = [parent, child].map((site, end) => Math.max(now.masts[end], this.tallest(site)));
    const limits: Ends[] = [
      [near, now.masts[1]],
      [now.masts[0], far],
      [near, far],
    ];
    const highest = withMasts([near, far]);
    if (!isPossible(highest)) return [highest];
    const raised = limits.map((most) => mastsToClear(crossing, mhz, now.masts, most) ?? most);
    const different = new Map(raised.map((masts) => [masts.join(), masts]));
    return [now, ...[...different.values()].map(withMasts).filter(({ ground }) => ground < now.ground - 1)];
  }

  private endsOf({ radios }: SurveySite, band: Band, bearing: number, km: number): End[] {
    if (radios.length > 0) {
      const own = radios.filter((radio) => radio.band === band);
      return own.map((radio) => ({ radio, gain: gainTowards(radio, bearing, km), price: 0 }));
    }
    const key = km < SAME_SPOT_KM ? `${band} here` : band;
    if (!this.newEnds.has(key)) {
      // Bearings are given in whole degrees, so an antenna may be half of one off.
      const endOf = (radio: Model): End => ({
        radio,
        gain: gainTowards({ ...radio, bearing: 0.5 }, 0, km),
        price: radio.price,
      });
      this.newEnds.set(key, this.catalogue[band].filter(isNarrow).map(endOf));
    }
    return this.newEnds.get(key)!;
  }
}

export function signalOf(near: { radio: { power: number }; gain: number }, far: End, loss: number): number {
  return Math.floor(Math.min(near.radio.power, far.radio.power) + near.gain + far.gain - loss);
}

/** With the best antennas. */
export const bestSignal = ({ openSignal, ground }: Hop): number => Math.floor(openSignal - ground);

export const isPossible = (hop: Hop): boolean => hop.sight.km <= LONGEST_HOP_KM && bestSignal(hop) >= USABLE_DBM;

/** No way of building the hop costs less. */
export const leastCost = (hop: Hop): number => 1 + hop.doubt + weakness(bestSignal(hop));
