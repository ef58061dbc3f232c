import { randomInt } from 'node:crypto';
import type { Config } from '../../agent/config/types.js';
import { accessRadiosOf } from '../../agent/config/wifi.js';
import { printable } from '../../text/terminal.js';
import { wifiLink, type WifiLogin } from '../../text/wifi-link.js';
import { drawQr } from './qr.js';

/** None can be taken for another, and none needs the shift key. */
const LETTERS = 'abcdefghjkmnpqrstuvwxyz23456789';

/** Such as `k7mp-3xwd-9fqh-b2tn`: 79 bits, since WPA2 lets anyone in range guess at leisure. */
export function newPassphrase(): string {
  const group = (): string => Array.from({ length: 4 }, () => LETTERS[randomInt(LETTERS.length)]).join('');
  return Array.from({ length: 4 }, group).join('-');
}

/** Null if no radio serves the house. */
export function wifiLoginOf(config: Config): WifiLogin | null {
  const { name, passphrase } = config.wifi;
  return accessRadiosOf(config, 'house').length > 0 ? { name: name!, passphrase: passphrase! } : null;
}

export function printWifi(login: WifiLogin, withQr: boolean): void {
  console.log(
    ["The house's Wi-Fi:", `  Name        ${login.name}`, `  Passphrase  ${login.passphrase}`]
      .map(printable)
      .join('\n'),
  );
  if (withQr)
    console.log(`\n${drawQr(wifiLink(login), process.stdout.isTTY === true)}\nScan this with a phone to join it.`);
}
