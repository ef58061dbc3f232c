import type { Band } from '../../modules/radio-model.js';
import type { Scenario } from '../scenario/scenario.js';

export interface Antenna {
  band: Band;
  /** dBi. */
  gain: number;
  /** Degrees clockwise from true north. */
  bearing: number;
  /** Degrees between the half-power points; 360 for an omnidirectional antenna. */
  beamWidth: number;
  /** dBm, at the card. */
  power: number;
}

export interface SurveyRadio extends Antenna {
  name: string;
  /** Whether the card detects radar. */
  radar?: boolean;
  /** Only on a radio that Rooftop proposed: the kind of antenna, and the sites that it is for. */
  proposed?: { kind: string; aimsAt: string[] };
}

export interface SurveySite {
  name: string;
  lat: number;
  lon: number;
  gateway: boolean;
  /** Metres of its antennas above the ground, if the list says. */
  height?: number;
  /** The tallest mast that could stand there, in metres, if the list says. */
  maxHeight?: number;
  /** Metres of its ground above the sea, if the list says. */
  elevation?: number;
  /** The band that it should be on, if the list gives that but no radio. */
  band?: Band;
  /** Empty where the list gives only a place. */
  radios: SurveyRadio[];
  /** The sites that it has no line of sight to. Both list each other. */
  blocked: string[];
  /** Why a proposal found it no way to a gateway, and the site that it came closest to linking with. */
  unreached?: { why: string; towards: string };
}

/** A scenario that keeps the survey it was computed from, so that advice can try other antennas. */
export interface SurveyScenario extends Scenario {
  survey?: SurveySite[];
}
