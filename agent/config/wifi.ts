import { parseBoolean } from '../../text/values.js';
import type { Config } from './types.js';

/** The bridge that the public Wi-Fi's clients arrive on. */
export const GUEST_BRIDGE = 'rt-guest';

export interface WifiConfig {
  /** False refuses the network's public Wi-Fi. */
  public: boolean;
}

export const WIFI_KEYS = { public: parseBoolean };

export const WIFI_DEFAULTS: WifiConfig = { public: true };

/** Whether this node would carry the public Wi-Fi, if the network's settings switch that on. */
export function welcomesGuests({ interfaces, wifi }: Pick<Config, 'interfaces' | 'wifi'>): boolean {
  return wifi.public && [...interfaces.values()].some(({ type }) => type === 'access');
}
