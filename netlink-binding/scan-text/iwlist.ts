import {
  readChannel,
  readFrequency,
  readMode,
  readNumber,
  readSignal,
  unescapeName,
  type ScanEntry,
} from './fields.js';

export const IWLIST_HEADING = /^Cell\s+\w+\s*([-–]\s*(Address|[^a-z]|$)|$)/i;

/** iwinfo, and iwlist with some drivers, put several of these on one line. */
const SHARING = /(?:^|\s)(?=(?:mode|frequency|band|channel|quality|signal(?: level)?|noise level)\s?[:=])/i;

/** Quotes inside a name are not escaped, so it runs from the first to the last. */
function readName(value: string): string | null {
  const last = value.lastIndexOf('"');
  if (!value.startsWith('"') || last === 0) return /^(off\/any|unknown$)/i.test(value) ? '' : null;
  const name = unescapeName(value.slice(1, last));
  return name === '<hidden>' ? '' : name;
}

/** Reads one trimmed line of `iwlist IFACE scanning`, or of OpenWrt's `iwinfo IFACE scan`, which is modelled on it. */
export function readIwlistLine(entry: ScanEntry, line: string): void {
  for (const text of line.search(SHARING) === 0 ? line.split(SHARING) : [line]) readField(entry, text);
}

function readField(entry: ScanEntry, text: string): void {
  const field = /^([a-z ]{1,20})[:=](.*)$/is.exec(text);
  if (!field) return;
  const { cell } = entry;
  const value = field[2].trim();
  switch (field[1].trim().toLowerCase()) {
    case 'essid':
      // A mesh point has an empty name, and then its mesh ID.
      cell.essid = readName(value) || (cell.essid ?? readName(value));
      break;
    case 'mode':
      cell.mode ??= readMode(value);
      break;
    case 'frequency':
      cell.frequency ??= readFrequency(value);
      break;
    case 'channel':
      cell.channel ??= readChannel(value);
      break;
    case 'signal':
    case 'signal level':
      cell.signal ??= readSignal(value);
      break;
    case 'ie':
      entry.elements += /^unknown: *((?:[\da-f]{2})+)$/i.exec(value)?.[1] ?? '';
      break;
    case 'extra':
      if (/^mesh network/i.test(value)) cell.mode = 'mesh';
      if (/^last beacon:/i.test(value)) entry.ageMs = readNumber(value.slice('last beacon:'.length));
  }
}
