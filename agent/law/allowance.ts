// What one radio may do: the country's rules, as the host reports them, applied to what the config says of the roof.
import { bandOf } from '../../modules/radio-model.js';
import type { ChannelLimit } from '../../modules/site.js';
import type { Config } from '../config/types.js';
import type { ChannelRule, RadioCard } from '../protocol/io.js';

/** Why a channel that the site allows is closed to a radio. `gain`: the antenna alone exceeds the limit. */
export type Bar = 'indoor' | 'radar' | 'gain';

export interface Allowance {
  /** False for a config that states neither placement nor gain: its power is left to the card, and no channel is barred. */
  enforced: boolean;
  /** In dBi; null if the config does not say, which counts as 0. */
  gain: number | null;
  channels: number[];
  limits: ChannelLimit[];
  barred: { channel: number; bar: Bar; eirp: number | null }[];
}

const NO_RULE: Omit<ChannelRule, 'channel'> = { eirp: null, most: null, indoor: false, radar: false, widest: 20 };

export function statesRoof({ node, interfaces }: Pick<Config, 'node' | 'interfaces'>): boolean {
  const hasGain = [...interfaces.values()].some(({ type, gain }) => type !== 'access' && gain !== null);
  return node.placement !== null || node.gain !== null || hasGain;
}

export function allowanceOf(config: Config, name: string, card: Pick<RadioCard, 'channels' | 'rules'>): Allowance {
  const own = config.interfaces.get(name);
  const enforced = statesRoof(config);
  const gain = own?.gain ?? config.node.gain;
  const allowance: Allowance = { enforced, gain, channels: [], limits: [], barred: [] };
  for (const channel of config.mesh.channels.filter((one) => !own?.band || bandOf(one) === own.band)) {
    const rule = card.rules?.find((one) => one.channel === channel) ?? NO_RULE;
    const licence = config.mesh.licence.find(({ channels }) => channels.includes(channel));
    const eirp = licence?.eirp ?? rule.eirp;
    const ceilings = [rule.most, own?.power, eirp === null ? null : eirp - (gain ?? 0)].filter((one) => one != null);
    const power = ceilings.length > 0 ? Math.floor(Math.min(...ceilings)) : null;
    const bar = (why: Bar): number => allowance.barred.push({ channel, bar: why, eirp });
    if (enforced && rule.indoor && config.node.placement !== 'indoor' && !licence) bar('indoor');
    else if (power !== null && power < 0) bar('gain');
    else if (card.channels.includes(channel)) {
      allowance.channels.push(channel);
      const { radar, widest } = rule;
      extend(allowance.limits, { first: channel, last: channel, power, eirp, radar, widest, licensed: !!licence });
    } else if (rule.radar) bar('radar');
  }
  return allowance;
}

/** Neighbouring channels under one rule share an entry, which keeps a node's record short. */
function extend(limits: ChannelLimit[], limit: ChannelLimit): void {
  const before = limits.at(-1);
  const terms = ({ first, power, eirp, radar, widest, licensed }: ChannelLimit): string =>
    [bandOf(first), power, eirp, radar, widest, licensed].join();
  if (before && terms(before) === terms(limit)) before.last = limit.last;
  else limits.push(limit);
}
