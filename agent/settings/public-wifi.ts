import { InputError } from '../../text/input-error.js';
import type { NetworkSettings, PublicWifi, Splash } from './types.js';

const SPLASH_DEFAULTS: Splash = { text: '', logo: null, next: null, idleMinutes: 30, sessionMinutes: 720, skip: [] };

export function publicWifi(value: unknown): Pick<NetworkSettings, 'publicWifi'> {
  if (value === undefined || value === null) return {};
  const { name, limit = { down: null, up: null }, splash = null } = value as Partial<PublicWifi>;
  if (typeof name !== 'string' || name === '' || Buffer.byteLength(name) > 32) {
    throw new InputError('The public Wi-Fi needs a name of 1 to 32 bytes.');
  }
  return { publicWifi: { name, limit, splash: splash && { ...SPLASH_DEFAULTS, ...splash } } };
}
