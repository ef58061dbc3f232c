import { USABLE_DBM } from '../../modules/radio-model.js';
import { turn, type Sight } from '../terrain/sphere.js';
import type { Landscape } from './landscape.js';
import { SAME_SPOT_KM, signalOver } from './link-budget.js';
import { inSightOf } from './paths.js';
import type { Antenna, SurveyRadio, SurveySite } from './site.js';

/** A link that a survey means to have. */
export interface Aim {
  site: SurveySite;
  radio: SurveyRadio;
  other: SurveySite;
  otherRadio: SurveyRadio;
  /** dBm with nothing in the way. */
  open: number;
}

/**
 * What each radio is there for: the sites that it was proposed for, or else the radio that faces it best. Each aim is
 * listed from both of its ends, so a sector also has all that aim at it.
 */
export function aimsOf(sites: SurveySite[], landscape: Landscape): Aim[] {
  const aims = new Map<string, Aim>();
  const add = (aim: Aim): unknown =>
    aims.set([aim.site, aim.radio, aim.other, aim.otherRadio].map(({ name }) => name).join('/'), aim);
  for (const site of sites) {
    const around = [...inSightOf(site, sites)];
    for (const radio of site.radios.filter(({ proposed }) => !proposed || !site.unreached)) {
      const best = new Map<string, { aim: Aim; rank: number }>();
      for (const [other, sight] of around) {
        if (radio.proposed ? !radio.proposed.aimsAt.includes(other.name) : !faces(radio, sight.out, sight)) continue;
        for (const otherRadio of other.radios) {
          const open = signalOver(sight, radio, otherRadio);
          if (open === null || (!radio.proposed && open < USABLE_DBM)) continue;
          const mutual = otherRadio.proposed?.aimsAt.includes(site.name) ?? faces(otherRadio, sight.back, sight);
          const rank = open - landscape.loss(site, other, radio.band) + (mutual ? 1000 : 0);
          const key = radio.proposed ? other.name : '';
          if (rank > (best.get(key)?.rank ?? -Infinity))
            best.set(key, { aim: { site, radio, other, otherRadio, open }, rank });
        }
      }
      for (const { aim } of best.values()) {
        add(aim);
        add({ site: aim.other, radio: aim.otherRadio, other: site, otherRadio: radio, open: aim.open });
      }
    }
  }
  return [...aims.values()];
}

function faces({ bearing, beamWidth }: Antenna, direction: number, { km }: Sight): boolean {
  return km < SAME_SPOT_KM || Math.abs(turn(bearing, direction)) <= beamWidth / 2;
}
