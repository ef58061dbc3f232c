import { InputError } from '../../text/input-error.js';
import type { Limit, SettingsValues } from './types.js';

type Limits = Pick<SettingsValues, 'lanLimit' | 'lanLimitUp' | 'houseLimits'> | null | undefined;

/** In Mbit/s. Less than this would cut a LAN off, in effect. */
export const MBITS = { min: 0.05, max: 10_000 };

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

/** One direction of a limit, as a document holds it. */
export function checkMbits(value: unknown, what: string): number | null {
  const { min, max } = MBITS;
  if (value === null || (typeof value === 'number' && value >= min && value <= max)) return value;
  throw new InputError(`The ${what} must be ${min} to ${max} Mbit/s, or none.`);
}

export function describeLimit({ down, up }: Limit): string {
  if (down === up) return down === null ? 'none' : `${down} Mbit/s`;
  const one = (mbits: number | null): string => (mbits === null ? 'no limit' : `${mbits} Mbit/s`);
  return `${one(down)} down, ${one(up)} up`;
}
