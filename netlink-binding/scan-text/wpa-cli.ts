import type { ScannedCell } from '../radio/types.js';
import { emptyCell, readFrequency, readSignal, unescapeName } from './fields.js';
import { SAVE_AGAIN, notUnderstood } from './unread.js';

const HEADER = /^(> )?bssid \/ frequency \/ signal level \/ flags \/ ssid$/i;
/** Tabs divide the fields, but a terminal makes spaces of them. */
const ROW = /^(\S+|<[^>]*>|\[[^\]]*\])\s+(\d{3,5})\s+(-?\d{1,3})(?:\s+((?:\[[^\s\]]+\])+)(?=\s|$))?(?:\s+(.*))?$/s;
const MODES = [
  ['[MESH]', 'mesh'],
  ['[IBSS]', 'adhoc'],
  ['[ESS]', 'ap'],
] as const;
const ESCAPES: Record<string, string> = { '\\': '5c', '"': '22', e: '1b', n: '0a', r: '0d', t: '09' };

/** The cells in `wpa_cli scan_results`; null if the text is not that. */
export function readWpaCli(lines: string[]): ScannedCell[] | null {
  if (!lines.some((line) => HEADER.test(line) || /^\S{17}\s+\d{4}\s+-\d+\s+\[/.test(line))) return null;
  return lines.flatMap((line, index) => {
    const [, address, frequency, signal, flags = '', name = ''] = ROW.exec(line) ?? [];
    if (address === undefined) {
      if (/^(\S\S:){5}|\s\[(WPA|ESS|WEP|RSN)/.test(line))
        throw notUnderstood(index, `this row of wpa_cli cannot be read. ${SAVE_AGAIN}`);
      return [];
    }
    return {
      ...emptyCell(address),
      essid: unescapeName(name.replace(/\\([\\"enrt])/g, (_, mark: string) => `\\x${ESCAPES[mark]}`)),
      mode: MODES.find(([flag]) => flags.includes(flag))?.[1] ?? null,
      frequency: readFrequency(frequency),
      // Some drivers give a quality from 0 to 100 here.
      signal: Number(signal) > 0 && Number(signal) <= 127 ? null : readSignal(`${signal} dBm`),
    };
  });
}
