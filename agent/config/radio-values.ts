import { WIDTHS, type Band, type Width } from '../../modules/radio-model.js';
import { ValueError, quoted } from '../../text/place.js';
import { parseChoice, parseNumber, splitList } from '../../text/values.js';

function span(first: number, last: number, step: number): number[] {
  return Array.from({ length: (last - first) / step + 1 }, (_, index) => first + index * step);
}

const USABLE = [...span(1, 13, 1), ...span(36, 64, 4), ...span(100, 144, 4), ...span(149, 177, 4)];
const CURE = 'Use 1-13, or 36-64, 100-144 or 149-177 in steps of 4.';

/** For a config that says nothing of its roof, and a scenario that names no channels. */
export const DEFAULT_CHANNELS = [1, 6, 11, ...span(36, 48, 4), ...span(149, 165, 4)];
/** For one that does. Weather radars are on 120 to 128, where Europe asks for a longer check than the kernel makes. */
export const ROOF_CHANNELS = [...DEFAULT_CHANNELS, ...span(52, 64, 4), ...span(100, 116, 4), ...span(132, 144, 4)].sort(
  (a, b) => a - b,
);

/** Any channel that somebody else's network may be on. */
export function parseAnyChannel(text: string): number {
  return parseNumber(text, { min: 1, max: 196, whole: true });
}

export function parseChannel(text: string): number {
  const channel = /^\d{1,4}(\.0+)?$/.test(text) ? Number(text) : NaN;
  if (!USABLE.includes(channel)) throw new ValueError(`${quoted(text)} is not a 20 MHz channel. ${CURE}`);
  return channel;
}

/** `1, 6, 36-48`, in ascending order. */
export function parseChannels(text: string): number[] {
  const channels = splitList(text.replace(/\s*[-\u2013]\s*/g, '-')).flatMap((item) => {
    const ends = item.split('-').map(parseChannel);
    const [first, last = first] = ends;
    if (ends.length > 2 || last < first) throw new ValueError(`${quoted(item)} is not a range. Write one as 36-48.`);
    return USABLE.filter((channel) => channel >= first && channel <= last);
  });
  const twice = channels.find((channel, index) => channels.indexOf(channel) < index);
  if (twice) throw new ValueError(`channel ${twice} is listed twice. Remove one.`);
  if (channels.length === 0) throw new ValueError(`no channel is listed. ${CURE}`);
  return channels.sort((a, b) => a - b);
}

export function parseBand(text: string): Band {
  if (/^2[.,]40*\s*(g|ghz)?$/i.test(text)) return '2.4';
  if (/^5([.,][0-8]0*)?\s*(g|ghz)?$/i.test(text)) return '5';
  throw new ValueError(`${quoted(text)} is not a band. Write 2.4 or 5.`);
}

export function parseWidth(text: string): Width {
  const width = WIDTHS.find((known) => known === Number(/^(\d+)(\.0+)?\s*(mhz)?$/i.exec(text)?.[1]));
  if (width === undefined) throw new ValueError(`${quoted(text)} is not a width. Write 20, 40 or 80.`);
  return width;
}

export function parseGain(text: string): number {
  return parseNumber(text, { min: -5, max: 40, units: { dbi: 1, db: 1 } });
}

export function parseEirp(text: string): number {
  return parseNumber(text, { min: 0, max: 60, units: { dbm: 1 } });
}

export function parsePlacement(text: string): 'outdoor' | 'indoor' {
  return parseChoice(text.replace(/s$/i, ''), ['outdoor', 'indoor']);
}

/** `149-165: 36, 100: 30 dBm`. A comma between two digits of a limit is a decimal one. */
export function parseLicence(text: string): { channels: number[]; eirp: number }[] {
  const grants = text.split(/\s*[,;]\s*(?=[^,;]*:)/).map((grant) => {
    const parts = grant.split(':').map((part) => part.trim());
    if (parts.length !== 2 || /,\s/.test(grant))
      throw new ValueError(
        `${quoted(grant)} is not a limit. Write channels and dBm EIRP, as in 100-116: 30, 149-165: 36.`,
      );
    return { channels: parseChannels(parts[0]), eirp: parseEirp(parts[1]) };
  });
  const twice = grants.flatMap(({ channels }) => channels).find((channel, at, all) => all.indexOf(channel) < at);
  if (twice) throw new ValueError(`channel ${twice} has two limits. Remove one.`);
  return grants;
}

/** ISO 3166-1, with Kosovo. `Intl` knows them too, but its tables would stay in the daemon's memory. */
export const COUNTRIES = `AD AE AF AG AI AL AM AO AQ AR AS AT AU AW AX AZ BA BB BD BE BF BG BH BI BJ BL BM BN BO BQ BR BS BT BV
  BW BY BZ CA CC CD CF CG CH CI CK CL CM CN CO CR CU CV CW CX CY CZ DE DJ DK DM DO DZ EC EE EG EH ER ES ET FI FJ FK FM FO
  FR GA GB GD GE GF GG GH GI GL GM GN GP GQ GR GS GT GU GW GY HK HM HN HR HT HU ID IE IL IM IN IO IQ IR IS IT JE JM JO JP
  KE KG KH KI KM KN KP KR KW KY KZ LA LB LC LI LK LR LS LT LU LV LY MA MC MD ME MF MG MH MK ML MM MN MO MP MQ MR MS MT MU
  MV MW MX MY MZ NA NC NE NF NG NI NL NO NP NR NU NZ OM PA PE PF PG PH PK PL PM PN PR PS PT PW PY QA RE RO RS RU RW SA SB
  SC SD SE SG SH SI SJ SK SL SM SN SO SR SS ST SV SX SY SZ TC TD TF TG TH TJ TK TL TM TN TO TR TT TV TW TZ UA UG UM US UY
  UZ VA VC VE VG VI VN VU WF WS XK YE YT ZA ZM ZW`;

export function parseCountry(text: string): string {
  const code = text.toUpperCase();
  if (/^[A-Z]{2}$/.test(code) && COUNTRIES.includes(code)) return code;
  const cure = code === 'UK' ? 'Did you mean "GB"?' : 'Write its two letters, such as NZ or DE.';
  throw new ValueError(`${quoted(text)} is not a country code. ${cure}`);
}
