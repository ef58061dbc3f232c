import { bandOf } from '../../../modules/radio-model.js';
import { parsePassphrase } from '../../config/wifi.js';
import { plainName } from '../host/run-tool.js';

/** One network on a card. */
export interface Bss {
  interface: string;
  essid: string;
  /** Null leaves it open. */
  passphrase: string | null;
  /** Whether its devices are kept from each other. */
  isolated: boolean;
  bridge?: string;
  /** For a card's second network. */
  bssid?: string;
}

export interface Spectrum {
  channel: number;
  country: string | null;
}

/** What an old card may lack. With `sae`, devices that have WPA3 use it, and the passphrase does not unlock their traffic. */
export interface Features {
  sae: boolean;
  ht: boolean;
}

export function hostapdConfig(
  bss: Bss,
  { channel, country }: Spectrum,
  { sae, ht }: Features,
  sockets: string,
): string {
  const settings = {
    interface: plainName(bss.interface),
    ...(bss.bridge && { bridge: bss.bridge }),
    ...(bss.bssid && { bssid: bss.bssid }),
    ctrl_interface: sockets,
    // It would note the address of every device in the system's log.
    logger_syslog: 0,
    logger_stdout: 0,
    ssid2: Buffer.from(bss.essid).toString('hex'),
    utf8_ssid: 1,
    ...(country && { country_code: country, ieee80211d: 1 }),
    hw_mode: bandOf(channel) === '5' ? 'a' : 'g',
    channel,
    ieee80211n: Number(ht),
    wmm_enabled: Number(ht),
    ap_isolate: Number(bss.isolated),
    ...(bss.passphrase !== null && {
      wpa: 2,
      // This key has no hex form, and takes the rest of its line as it stands. `sae_password` would read "|" as syntax.
      wpa_passphrase: parsePassphrase(bss.passphrase),
      wpa_key_mgmt: sae ? 'WPA-PSK SAE' : 'WPA-PSK',
      rsn_pairwise: 'CCMP',
      ieee80211w: Number(sae),
      ...(sae && { sae_require_mfp: 1, sae_pwe: 2 }),
    }),
  };
  return Object.entries(settings)
    .map(([key, value]) => `${key}=${value}\n`)
    .join('');
}
