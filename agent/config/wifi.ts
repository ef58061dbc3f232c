import { ValueError } from '../../text/place.js';
import { parseBoolean, parseLabel } from '../../text/values.js';

/** The bridge that the public Wi-Fi's clients arrive on. */
export const GUEST_BRIDGE = 'rt-guest';
/** The bridge that joins the house's Wi-Fi and its cable. */
export const LAN_BRIDGE = 'rt-lan';

export const MOST_ACCESS_RADIOS = 8;
export const NAME_BYTES = 32;
/** WPA2's limits. */
const PASSPHRASE = { shortest: 8, longest: 63 };

export type WifiNetwork = 'house' | 'public';

/** As much of a config as says which radios serve what. */
interface Radios {
  interfaces: Map<string, { type: string; serves?: WifiNetwork | 'both' }>;
}

export interface WifiConfig {
  /** That of the house's network; null if no radio serves it and the config names none. */
  name: string | null;
  passphrase: string | null;
  /** False refuses the network's public Wi-Fi. */
  public: boolean;
}

export const WIFI_KEYS = { name: parseWifiName, passphrase: parsePassphrase, public: parseBoolean };

export const WIFI_DEFAULTS: WifiConfig = { name: null, passphrase: null, public: true };

export function parseWifiName(text: string): string {
  return parseLabel(text, NAME_BYTES);
}

/** Its errors never show it. Devices disagree on the bytes of any other characters, and then cannot join. */
export function parsePassphrase(text: string): string {
  const { shortest, longest } = PASSPHRASE;
  if (/[^ -~]/.test(text)) {
    throw new ValueError('Wi-Fi takes only letters without accents, digits, spaces and plain punctuation. Retype it.');
  }
  if (text.length > longest) throw new ValueError(`it is too long. Wi-Fi takes ${longest} characters at most.`);
  if (text.length < shortest) throw new ValueError(`it is too short. Wi-Fi needs ${shortest} characters or more.`);
  return text;
}

/** The names of the access radios, or of those that may carry `network`. */
export function accessRadiosOf({ interfaces }: Radios, network?: WifiNetwork): string[] {
  return [...interfaces].flatMap(([name, { type, serves = 'both' }]) =>
    type === 'access' && (!network || serves === 'both' || serves === network) ? name : [],
  );
}

/** Whether this node would carry the public Wi-Fi, if the network's settings switch that on. */
export function welcomesGuests(config: Radios & { wifi: WifiConfig }): boolean {
  return config.wifi.public && accessRadiosOf(config, 'public').length > 0;
}
