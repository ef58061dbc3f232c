import { isPlainChannel } from './fields.js';
import { notUnderstood } from './unread.js';

/** What the values of each field look like. A name looks like anything. */
const SHAPES: [string, RegExp][] = [
  ['BSSID', /^(\S\S:){5}\S\S$/],
  ['MODE', /^(Infra|Infrastructure|Ad-Hoc|Mesh|N\/A)$/],
  ['FREQ', /^\d{4,5} MHz$/],
  ['RATE', /^\d+ (Mbit\/s|MB\/s|MHz)$/],
  ['NUMBER', /^\d{1,3}$/],
  ['BARS', /^[▂▄▆█_*]{1,4} {0,3}$/],
  ['FLAG', /^(yes|no|\*| ?)$/],
  ['SECURITY', /^((WEP|WPA[123]?|OWE(-TM)?|802\.1X|--) ?){0,6}$/],
];
const TELLING =
  /^(?!E?SSID:|MESH ID:)(.*:)?((\S\S\\:){5}|(Infra|Ad-Hoc|Mesh):\d)|^\d{4} MHz:|:\d{4} MHz:|:\d+:\d{4} MHz$/;
/** What it prints unless told which fields. Older versions leave out the address. */
const USUAL = /^[* ]?:(?:((?:\S\S\\:){5}\S\S):)?((?:[^:\\]|\\.)*):([^:]+):(\d+):\d+ [^:]+:\d+:[^:]*:[^:]*$/s;

const unescaped = (text: string): string => text.replace(/\\(.)/gs, '$1');

/** `nmcli -t` prints no headings, so each field is known by what all its values look like. Null if this is not that. */
export function terseRecords(lines: string[], cure: string): Record<string, string>[] | null {
  const start = lines.findIndex((line) => TELLING.test(line));
  if (start < 0) return null;
  const split = (line: string): string[] =>
    (`${line}:`.match(/(?:[^:\\]|\\.)*:/gs) ?? []).map((field) => unescaped(field.slice(0, -1)));
  const width = split(lines[start]).length;
  const indexes = [...lines.keys()].filter(
    (index) => TELLING.test(lines[index]) || (width > 2 && split(lines[index]).length === width),
  );
  const usual = indexes.map((index) => USUAL.exec(lines[index]));
  if (usual.every((match) => match !== null))
    return usual.map(([, address = '', name, MODE, CHAN]) => ({
      BSSID: unescaped(address),
      SSID: unescaped(name),
      MODE,
      CHAN,
    }));

  const rows = indexes.map((index) => split(lines[index]));
  const odd = rows.findIndex((row) => row.length !== width);
  if (odd >= 0) throw notUnderstood(indexes[odd], `this row has other fields than the first. ${cure}`);
  const fields = fieldsOf(rows);
  if (!fields)
    throw notUnderstood(start, `this looks like "nmcli -t", but which field is which cannot be told. ${cure}`);
  return rows.map((row) => Object.fromEntries(row.map((value, at) => [fields[at], value])));
}

function fieldsOf(rows: string[][]): string[] | null {
  const columns = rows[0].map((_, at) => rows.map((row) => row[at]));
  const fields = columns.map(
    (values) => SHAPES.find(([, shape]) => values.every((value) => shape.test(value)))?.[0] ?? 'SSID',
  );
  if (fields.filter((field) => field === 'SSID').length !== 1) return null;
  if (fields.includes('FREQ')) return fields;
  // A bare number is the channel or the percentage, and 40 could be either.
  const numbers = [...fields.keys()].filter((at) => fields[at] === 'NUMBER');
  const overHundred = numbers.filter((at) => columns[at].some((value) => Number(value) > 100));
  const channels =
    overHundred.length > 0 ? overHundred : numbers.filter((at) => columns[at].map(Number).every(isPlainChannel));
  if (numbers.length < 2 && channels.length === 0) return fields;
  return channels.length === 1 && (numbers.length === 2 || overHundred.length === 1)
    ? fields.with(channels[0], 'CHAN')
    : null;
}
