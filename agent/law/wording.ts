// How status, doctor, explain and the log speak of the rules.
import type { ChannelLimit } from '../../modules/site.js';
import type { Config } from '../config/types.js';
import type { ChannelRule } from '../protocol/io.js';
import { statesRoof, type Allowance, type Bar } from './allowance.js';

/** Such as `36-48, 149`. */
export function spellChannels(channels: number[]): string {
  const follows = (at: number): boolean => channels[at] - channels[at - 1] === (channels[at] > 14 ? 4 : 1);
  return channels
    .map((channel, at) => (!follows(at) ? `${at > 0 ? ', ' : ''}${channel}` : follows(at + 1) ? '' : `-${channel}`))
    .join('');
}

/** How a radio sends. `power` is null if the card chooses it. */
export function describeSending(power: number | null, most: number | null, width = 20, rts = false): string {
  const sends = power === null ? "the card's own power" : `${power} dBm of at most ${most ?? power}`;
  return `${sends}, ${width} MHz wide${rts ? ', with RTS' : ''}`;
}

/** Where a radio's limit on a channel comes from. `gain` is null if it is not known. */
export function describeRule(limit: ChannelLimit, gain: number | null, country: string | null): string {
  const { first, last, eirp, radar, licensed } = limit;
  const where = `on ${first === last ? first : `${first}-${last}`}${radar ? ', with radar checks' : ''}`;
  if (eirp === null) return `no limit is known ${where}`;
  const source = licensed ? 'the licence' : (country ?? "the kernel's country");
  const antenna = gain === null ? "the antenna's gain is not stated" : `the antenna gives ${gain} dB of that`;
  return `${source} allows ${eirp} dBm EIRP ${where}; ${antenna}`;
}

/** Why these channels are closed, and what would open them. */
export function describeBars(barred: Allowance['barred'], country: string | null): string {
  const explain = (bar: Bar, list: string, eirp: number): string =>
    ({
      indoor: `${country ?? 'the country'} keeps ${list} indoors`,
      radar: `${list} would need a card that detects radar`,
      gain: `${list} would need an antenna of ${eirp} dBi or less`,
    })[bar];
  const kinds = (['indoor', 'radar', 'gain'] as const).flatMap((bar) => {
    const these = barred.filter((entry) => entry.bar === bar);
    const most = Math.max(...these.map(({ eirp }) => eirp ?? 0));
    return these.length > 0 ? explain(bar, spellChannels(these.map(({ channel }) => channel)), most) : [];
  });
  return kinds.join('; ');
}

/** The rule that a radio may be breaking because the config is silent, and the line to add; null if there is none. */
export function describeDoubt(
  name: string,
  { enforced, gain }: Allowance,
  rule: ChannelRule | undefined,
  country: string | null,
): { doubt: string; cure: string } | null {
  if (gain !== null) return null;
  const land = country ?? 'its country';
  const limit =
    rule?.eirp == null ? `the limit of ${land}` : `the ${rule.eirp} dBm that ${land} allows on ${rule.channel}`;
  const indoors = !enforced && rule?.indoor ? `channel ${rule.channel} is for indoor use only in ${land}, and ` : '';
  const placement = enforced ? '' : '"placement = outdoor" to [node], and ';
  return {
    doubt: `${name} may be breaking the rules: ${indoors}its power plus its antenna's gain may be above ${limit}`,
    cure: `Add ${placement}"gain = DBI" to [interface.${name}], with the antenna's own figure`,
  };
}

/** The same from the config alone, where the cards and their channels are not known. */
export function roofWarning(config: Config): string | null {
  const land = config.mesh.country ?? 'the country';
  if (!statesRoof(config)) {
    const doubt = `radios may use channels that ${land} keeps indoors, and power plus antenna gain may be above its limit`;
    return `Neither placement nor gain is set, so ${doubt}, and cells stay 20 MHz wide. Add "placement = outdoor" and "gain = DBI" to [node].`;
  }
  const radios = [...config.interfaces].filter(([, { type }]) => type === 'radio');
  const unknown = radios.flatMap(([name, { gain }]) => (gain === null ? name : []));
  if (config.node.gain !== null || (radios.length > 0 && unknown.length === 0)) return null;
  const which = unknown.join(', ') || 'any antenna';
  return `No gain is set for ${which}, so power plus gain may be above the limit of ${land}. Add "gain = DBI" to [node].`;
}
