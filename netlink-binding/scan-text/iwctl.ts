import type { ScannedCell } from '../radio/types.js';
import { emptyCell } from './fields.js';
import { isPrompt } from './other-text.js';
import { SAVE_AGAIN, notUnderstood } from './unread.js';

const HEADER = /^Network\sname\s+Security\s+Signal$/;
const ROW = /^(?:>\s+)?(.*\S)\s+(?:open|psk|wep|8021x|owe)\s+(\*{1,4}|-\d{2,5})$/;

/** The networks in `iwctl station IFACE get-networks`, which gives no address or channel; null if the text is not that. */
export function readIwctl(lines: string[]): ScannedCell[] | null {
  const start = lines.findIndex((line) => HEADER.test(line));
  if (start < 0) return null;
  return lines.flatMap((line, index) => {
    if (index <= start || HEADER.test(line)) return [];
    const [, essid, strength] = ROW.exec(line) ?? [];
    if (essid === undefined) {
      if (!isPrompt(line) && !/^(-*|Available networks.*|No networks available)$/.test(line))
        throw notUnderstood(index, `this row of iwctl cannot be read. ${SAVE_AGAIN}`);
      return [];
    }
    // Stars are no dBm. With "rssi-dbms" it prints hundredths of one.
    const number = Number(strength);
    return { ...emptyCell(''), essid, mode: 'ap', signal: Math.round(number < -200 ? number / 100 : number) || null };
  });
}
