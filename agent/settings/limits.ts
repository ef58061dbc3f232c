import type { Limit, SettingsValues } from './types.js';

type Limits = Pick<SettingsValues, 'lanLimit' | 'lanLimitUp' | 'houseLimits'> | null | undefined;

/** In Mbit/s. Less than this would cut a LAN off, in effect. */
export const LAN_LIMITS = { min: 0.05, max: 10_000 };

export const NO_LIMIT: Limit = { down: null, up: null };

/** The limit of every house that has none of its own. */
export function commonLimit(settings: Limits): Limit {
  if (!settings) return NO_LIMIT;
  const { lanLimit: down, lanLimitUp: up = down } = settings;
  return { down, up };
}

export function limitOf(settings: Limits, node: string): Limit {
  const { down, up } = settings?.houseLimits?.find((limit) => limit.node === node) ?? commonLimit(settings);
  return { down, up };
}

export function describeLimit({ down, up }: Limit): string {
  if (down === up) return down === null ? 'none' : `${down} Mbit/s`;
  const one = (mbits: number | null): string => (mbits === null ? 'no limit' : `${mbits} Mbit/s`);
  return `${one(down)} down, ${one(up)} up`;
}
