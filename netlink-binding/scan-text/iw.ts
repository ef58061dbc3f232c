import { readChannel, readFrequency, readNumber, readSignal, unescapeName, type ScanEntry } from './fields.js';

/**
 * Whatever is left of the address: it names the interface, or is one word, or has no word in it. Elements such as
 * "BSS Load:" and "BSS color: 3" are none of those.
 */
export const IW_HEADING = /^BSS\b(.*\(on \S+\)|\s+(\S+[:-]\S+[:-]|[^a-z\s]|[^\s:]+(\s+--.*)?$))/i;

/** Reads one trimmed line of `iw dev IFACE scan`. Where a field is repeated, as for a beacon, the first stands. */
export function readIwLine(entry: ScanEntry, line: string): void {
  const field = /^([a-z ]{1,20}):(.*)$/is.exec(line);
  if (!field) return;
  const { cell } = entry;
  const value = field[2].trim();
  switch (field[1].trim().toLowerCase()) {
    case 'freq':
      cell.frequency ??= readFrequency(value);
      break;
    case 'ds parameter set':
      cell.channel ??= readChannel(value.replace(/^channel/i, ''));
      break;
    case 'signal':
      cell.signal ??= readSignal(value);
      break;
    case 'last seen':
      if (/ms ago/i.test(value)) entry.ageMs = readNumber(value);
      break;
    case 'capability':
      cell.mode ??= /\bIBSS\b/i.test(value) ? 'adhoc' : /\bESS\b/i.test(value) ? 'ap' : null;
      break;
    case 'ssid':
      cell.essid ||= unescapeName(value);
      break;
    case 'mesh id':
      cell.essid = unescapeName(value);
      cell.mode = 'mesh';
  }
}
