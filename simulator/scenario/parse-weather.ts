import type { JsonField } from '../../text/json-field.js';
import type { MulticastLoss, Weather } from './scenario.js';

export const SECONDS = { min: 0, max: 365 * 86_400, units: { s: 1 } };
export const SHARE = { min: 0, max: 1, units: { '': 1, '%': 0.01 } };

const LIMITS = { waves: 16, dips: 1000 };
const DECIBELS = { min: 0, max: 120, units: { db: 1 } };
/** Signals move once a second, so nothing shorter could show. */
const SPAN = { ...SECONDS, min: 1 };
const RADIANS = { min: -1000, max: 1000 };
const BURST = { ...SECONDS, min: 0.001, max: 3600 };

export function readWeather(field: JsonField, readPair: (field: JsonField) => [string, string]): Weather {
  const { between, waves, dips } = field.members(['between'], ['waves', 'dips']);
  return {
    between: readPair(between),
    ...(waves && { waves: waves.items(LIMITS.waves).map(readWave) }),
    ...(dips && { dips: dips.items(LIMITS.dips).map(readDip) }),
  };
}

function readWave(field: JsonField): [number, number, number] {
  const parts = field.items(Infinity);
  if (parts.length !== 3) field.fail('a wave takes three numbers. Write [dB, period, phase], such as [2, 60, 0].');
  return [parts[0].number({ ...DECIBELS, min: -DECIBELS.max }), parts[1].number(SPAN), parts[2].number(RADIANS)];
}

function readDip(field: JsonField): NonNullable<Weather['dips']>[number] {
  const { at, lasts, dB } = field.members(['at', 'lasts', 'dB']);
  return { at: at.number(SECONDS), lasts: lasts.number(SPAN), dB: dB.number(DECIBELS) };
}

export function readMulticastLoss(field: JsonField): MulticastLoss {
  const { share, burst } = field.members(['share', 'burst']);
  return { share: share.number(SHARE), burst: burst.number(BURST) };
}
