import { ValueError, failAt, quoted, readAt } from '../../text/place.js';
import { fold, nearest, suggest } from '../../text/suggest.js';
import { parseChoice, parseLabel } from '../../text/values.js';
import type { IniEntry, IniSection } from './ini.js';
import { KEYS, SHARED_SECTIONS, type Parser, type SectionKind } from './keys.js';
import { parseDomainCode, parseInterfaceName, parseServiceName } from './values.js';

/** A section whose keys are known and whose values have been read. */
export interface Section {
  kind: SectionKind;
  /** The name in `[interface.NAME]` or `[service.NAME]`, or the kind of module in `[modules.KIND]`. */
  name: string | null;
  /** The code in `[domain.CODE]` and `[domain.CODE.SECTION]`. */
  domain: string | null;
  line: number;
  where: string;
  settings: Map<string, { value: unknown; line: number; where: string }>;
}

type Header = Pick<Section, 'kind' | 'name' | 'domain'>;

const KINDS = Object.keys(KEYS) as SectionKind[];

/** A header that comes twice continues its section. */
export function readSections(ini: IniSection[], folder: string): Section[] {
  const sections = new Map<string, Section>();
  for (const { header, line, where, entries } of ini) {
    const parsed = readAt(where, () => parseHeader(header.split('.').map((part) => part.trim())));
    const id = [parsed.kind, parsed.name, parsed.domain].join('/');
    const section = sections.get(id) ?? { ...parsed, line, where, settings: new Map() };
    sections.set(id, section);
    for (const entry of entries) addSetting(section, entry, folder);
  }
  return [...sections.values()];
}

function parseHeader([first, ...rest]: string[]): Header {
  const kind = KINDS.find((known) => known === fold(first));
  if (!kind) {
    const spaced = /^(interface|domain|modules|service)[\s:]+"?([\w-]{1,15})"?$/i.exec(first);
    const cure = spaced ? `Did you mean [${spaced[1]}.${spaced[2]}]?` : suggest(first, KINDS);
    throw new ValueError(`there is no section ${quoted(first)}. ${cure}`);
  }
  if (kind === 'interface') {
    if (rest.length === 0) throw new ValueError('which interface? Write its name, as in [interface.eth1].');
    return { kind, name: parseInterfaceName(rest.join('.')), domain: null };
  }
  if (kind === 'service') return { kind, name: parseServiceName(rest.join('.')), domain: null };
  if (kind === 'domain') {
    if (rest.length === 0) throw new ValueError('which domain? Write its code, as in [domain.valley].');
    const inner = rest.length > 1 ? parseHeader(rest.slice(1)) : { kind, name: null };
    if (rest.length > 1 && !SHARED_SECTIONS.includes(inner.kind)) {
      throw new ValueError(`[${inner.kind}] is at the wrong level. A domain may have: ${SHARED_SECTIONS.join(', ')}.`);
    }
    return { ...inner, domain: parseDomainCode(rest[0]) };
  }
  if (rest.length === 0) return { kind, name: null, domain: null };
  if (kind === 'modules') return { kind, name: parseChoice(rest.join('.'), Object.keys(KEYS.modules)), domain: null };
  throw new ValueError(`this section takes no name. Write [${kind}].`);
}

function addSetting(section: Section, entry: IniEntry, folder: string): void {
  const [key, parse] = readAt(entry.where, () => findKey(section, entry.key));
  const earlier = section.settings.get(key);
  if (earlier) {
    const other = earlier.line > 0 ? `on line ${earlier.line}` : 'by another --set';
    failAt(entry.where, `duplicate key: ${key} is already set ${other}. Remove one of the two.`);
  }
  const value = readAt(`${entry.where}: ${key}`, () => readValue(key, entry, (text) => parse(text, folder)));
  section.settings.set(key, { value, line: entry.line, where: entry.where });
}

function findKey({ kind, name }: Header, typed: string): [string, Parser] {
  if (kind === 'modules' && name !== null) {
    if (!/^[a-z][\w -]{0,39}$/i.test(typed)) throw new ValueError('an option is named with letters, digits and "_".');
    return [typed.toLowerCase().replace(/[ -]+/g, '_'), (text) => parseLabel(text, 1024)];
  }
  const known = Object.entries<Parser>(KEYS[kind]).find(([key]) => fold(key) === fold(typed));
  if (known) return known;
  const homes = KINDS.filter((other) => Object.keys(KEYS[other]).some((key) => fold(key) === fold(typed)));
  const headers = homes.map(
    (home) => `[${home}${{ domain: '.CODE', interface: '.NAME', service: '.NAME' }[home as string] ?? ''}]`,
  );
  if (homes.length > 0)
    throw new ValueError(`${quoted(typed)} is at the wrong level. Move it to ${headers.join(' or ')}.`);
  const keys = Object.keys(KEYS[kind]);
  const cure = /^(lat|lon)/i.test(typed) && !nearest(typed, keys) ? 'Write: location = LAT, LON' : suggest(typed, keys);
  throw new ValueError(`[${kind}] has no key ${quoted(typed)}. ${cure}`);
}

/** An empty value is undefined: the level above, or the default, stands. */
function readValue(key: string, { value, uncommented }: IniEntry, parse: (text: string) => unknown): unknown {
  if (value === '' || uncommented === '') {
    if (key === 'name' || (value !== '' && !/^[;#]\s/.test(value))) {
      throw new ValueError('there is no value. Give one, in quotes if it begins with ";" or "#", or remove the line.');
    }
    return undefined;
  }
  if (uncommented === undefined || key === 'description') return parse(value);
  try {
    parse(value);
  } catch {
    return parse(uncommented);
  }
  throw new ValueError(
    'is the ";" or "#" part of the value, or a comment? Put the value in quotes, or the comment on a line of its own.',
  );
}
