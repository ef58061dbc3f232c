// What the law and the cards leave of a path on each channel.
import { bandOf, blockOf, coveredBy, rateAt, USABLE_DBM, type Width } from './radio-model.js';
import type { ChannelLimit, Site, SiteRadio } from './site.js';

type Limited = { limits?: ChannelLimit[] };

export function limitOn({ limits }: Limited, channel: number): ChannelLimit | undefined {
  return limits?.find(({ first, last }) => channel >= first && channel <= last);
}

export function isRadarOn(radio: Limited, channel: number): boolean {
  return limitOn(radio, channel)?.radar === true;
}

export function hasRadarChannels({ limits = [] }: Limited): boolean {
  return limits.some(({ radar }) => radar);
}

/** The most dBm that a radio may send with in a cell; null if that is not known. */
export function powerOn(radio: Limited, channel: number, width: Width = 20): number | null {
  const powers = coveredBy(channel, width).flatMap((part) => limitOn(radio, part)?.power ?? []);
  return powers.length > 0 ? Math.min(...powers) : null;
}

/** The dB by which `power` is below the most that the radio may use on any channel of that band. */
export function cutOf({ limits = [] }: Limited, channel: number, power: number | null): number {
  let cut = 0;
  for (const limit of power === null ? [] : limits) {
    if (bandOf(limit.first) === bandOf(channel)) cut = Math.max(cut, (limit.power ?? -Infinity) - power!);
  }
  return cut;
}

export function cutOn(radio: Limited, channel: number, width: Width = 20): number {
  return cutOf(radio, channel, powerOn(radio, channel, width));
}

/** Whether a radio's power is the same on all its channels. */
export function isEven({ limits = [] }: Limited): boolean {
  return limits.every(({ first, power }) => cutOf({ limits }, first, power) === 0);
}

/** Whether the radio may use the whole block around `channel`. */
export function allowsWidth(radio: Limited & { channels: number[] }, channel: number, width: Width): boolean {
  const fits = (part: number): boolean =>
    radio.channels.includes(part) && (limitOn(radio, part)?.widest ?? 20) >= width;
  return blockOf(channel, width)?.every(fits) ?? false;
}

/**
 * Width and lower power shorten a radio's reach. A config that states no gain dates from when neither was planned, and
 * so gets them only by asking.
 */
export function isAdjustable({ gain }: SiteRadio): boolean {
  return gain !== undefined;
}

/** The widest that the built-in modules make a radio's cell. */
export function widthWanted(radio: SiteRadio): Width {
  return radio.width ?? (isAdjustable(radio) ? 80 : 20);
}

/** The channel, of those that two radios share, on which they are loudest; null if they share none. */
export function loudestChannel(
  a: Limited & { channels: number[] },
  b: Limited & { channels: number[] },
): number | null {
  const shared = a.channels.filter((channel) => b.channels.includes(channel));
  const cuts = shared.map((channel) => Math.max(cutOn(a, channel), cutOn(b, channel)));
  return shared[cuts.indexOf(Math.min(...cuts))] ?? null;
}

/** Gives, for any channel and width, the dB by which lower limits make the path between two radios weaker than its `signal`. */
export function lossBetween({ radios }: Site, a: number, b: number): (channel: number, width?: Width) => number {
  const ends = [radios[a], radios[b]];
  const loudest = ends.every(isEven) ? null : loudestChannel(ends[0], ends[1]);
  if (loudest === null) return () => 0;
  return (channel, width) => Math.max(0, ...ends.map((end) => cutOn(end, channel, width) - cutOn(end, loudest)));
}

/** What is left of a path's rate when its signal is `loss` dB weaker; 0 if it then falls below the usable limit. */
export function rateAfter({ rate, signal }: { rate: number; signal: number | null }, loss: number): number {
  if (loss === 0 || signal === null) return rate;
  return signal < USABLE_DBM ? 0 : Math.min(rate, rateAt(signal - loss));
}
