// What an access radio may do. It is under the country's rules like any radio, but has an antenna and a place of its own.
import { bandOf } from '../../modules/radio-model.js';
import { DEFAULT_CHANNELS } from '../config/radio-values.js';
import type { Config } from '../config/types.js';
import { accessRadiosOf } from '../config/wifi.js';
import type { RadioCard } from '../protocol/io.js';
import { allowanceOf, type Allowance } from './allowance.js';

/** That of the stub antenna which comes with a card. The node's `gain` is that of its dishes. */
export const ACCESS_GAIN = 3;

/**
 * Its channels are all in one band, so that a move loses no device. The site's list and its licence are for the links,
 * and do not count. A radar channel would leave the house without Wi-Fi during each check.
 */
export function accessAllowance(config: Config, name: string, card: Pick<RadioCard, 'channels' | 'rules'>): Allowance {
  const own = config.interfaces.get(name)!;
  const calm = card.channels.filter((channel) => !card.rules?.some((rule) => rule.channel === channel && rule.radar));
  const among = (channels: number[]): Allowance =>
    allowanceOf(
      {
        ...config,
        node: { ...config.node, placement: own.placement ?? config.node.placement, gain: ACCESS_GAIN },
        mesh: { ...config.mesh, channels, licence: [] },
      },
      name,
      { ...card, channels: calm },
    );
  if (own.channel !== null) return among([own.channel]);
  const bands = own.band ? [own.band] : isSecond(config, name) ? ['5', '2.4'] : ['2.4', '5'];
  const options = bands.map((band) => among(DEFAULT_CHANNELS.filter((channel) => bandOf(channel) === band)));
  return options.find(({ channels }) => channels.length > 0) ?? options[0];
}

/** Every device has 2.4 GHz, so each network's first radio takes that. */
function isSecond(config: Config, name: string): boolean {
  const order = accessRadiosOf(config);
  const isLow = (other: string): boolean => {
    const { band, channel } = config.interfaces.get(other)!;
    const stated = channel === null ? band : bandOf(channel);
    return stated ? stated === '2.4' : order.indexOf(other) < order.indexOf(name);
  };
  const groups = [accessRadiosOf(config, 'house'), accessRadiosOf(config, 'public')];
  return groups.every((radios) => !radios.includes(name) || radios.some(isLow));
}
