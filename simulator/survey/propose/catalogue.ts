import type { Band } from '../../../modules/radio-model.js';
import { lawfulPower, type Rules } from '../../law/law.js';
import { DEFAULT_POWER_DBM } from '../link-budget.js';
import type { Antenna } from '../site.js';

/** An antenna that can be bought, with its card at the most power that the law allows it. */
export interface Model extends Omit<Antenna, 'bearing'> {
  kind: string;
  /** What its size and cost count against it, in hops. */
  price: number;
}

export type Catalogue = Record<Band, Model[]>;

const KINDS: Record<Band, [kind: string, gain: number, beamWidth: number, price: number][]> = {
  '5': [
    ['panel', 13, 45, 0],
    ['panel', 19, 20, 0.03],
    ['dish', 23, 10, 0.08],
    ['dish', 26, 7, 0.25],
    ['dish', 30, 5, 0.6],
    ['sector', 19, 60, 0.15],
    ['sector', 17, 90, 0.15],
    ['sector', 15, 120, 0.15],
    ['omni', 10, 360, 0.3],
  ],
  '2.4': [
    ['panel', 9, 65, 0],
    ['panel', 14, 30, 0.03],
    ['grid', 19, 16, 0.15],
    ['grid', 24, 9, 0.5],
    ['sector', 15, 90, 0.15],
    ['sector', 13, 120, 0.15],
    ['omni', 8, 360, 0.3],
  ],
};

/** Leaves out what no allowed channel has room for. The cards are taken to detect radar. */
export function catalogueUnder(rules: Rules): Catalogue {
  const modelsIn = (band: Band): Model[] =>
    KINDS[band].flatMap(([kind, gain, beamWidth, price]) => {
      const radio = { name: kind, band, gain, power: DEFAULT_POWER_DBM, radar: true };
      const powers = rules.channels.flatMap((channel) => lawfulPower(rules, radio, channel) ?? []);
      return powers.length > 0 ? { kind, band, gain, beamWidth, price, power: Math.max(...powers) } : [];
    });
  return { '2.4': modelsIn('2.4'), '5': modelsIn('5') };
}

/** Whether it is made to face one other antenna. */
export function isNarrow({ kind }: Model): boolean {
  return kind !== 'sector' && kind !== 'omni';
}
