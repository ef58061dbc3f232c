import { dirname, resolve } from 'node:path';
import { messageOf } from '../../text/input-error.js';
import { failAt, quoted, withoutSecrets } from '../../text/place.js';
import { readText, type TextLimits } from '../../text/read-text.js';
import { suggest } from '../../text/suggest.js';
import { parseIni } from './ini.js';
import type { SectionKind, Values } from './keys.js';
import { readSections, type Section } from './sections.js';

/** A config's sections, sorted by whom they speak for. */
export interface Levels {
  file: string;
  site: Section[];
  /** Empty for a site that is one network. */
  domains: Domain[];
  node: Section[];
}

export interface Domain {
  code: string;
  aliases: string[];
  where: string;
  sections: Section[];
}

export const CONFIG_LIMITS = { maxBytes: 256 * 1024, what: 'config' };

export function readLevels(file: string, text: string): Levels {
  const own = readSections(parseIni(text, file), dirname(resolve(file)));
  const siteFile = merge(own, 'node').site_file;
  if (siteFile === undefined) return sortLevels(file, own);
  const siteText = readNamedFile(siteFile, `${placeOf(own, 'node', 'site_file')}: site_file`, CONFIG_LIMITS);
  const shared = readSections(parseIni(siteText, siteFile), dirname(siteFile));
  for (const { kind, where } of shared.filter(isPersonal)) {
    failAt(where, `[${kind}] is at the wrong level: every node shares the site file. Move it to ${file}.`);
  }
  for (const { where } of own.filter(({ kind, domain }) => kind === 'mesh' || domain !== null)) {
    failAt(where, `this section is at the wrong level: the node has a site file. Move it to ${siteFile}.`);
  }
  return { ...sortLevels(file, shared), node: own };
}

/** Reads a file that the config names at `where`. What stands there may be a key rather than a path. */
export function readNamedFile(file: string, where: string, limits: TextLimits): string {
  try {
    return readText(file, limits);
  } catch (error) {
    return failAt(where, withoutSecrets(messageOf(error)));
  }
}

export function sortLevels(file: string, sections: Section[]): Levels {
  const site = sections.filter((section) => !isPersonal(section) && section.domain === null);
  const domains = sections
    .filter(({ kind }) => kind === 'domain')
    .map((section) => ({
      code: section.domain!,
      aliases: merge([section], 'domain').aliases ?? [],
      where: section.where,
      sections: sections.filter(({ domain }) => domain === section.domain),
    }));
  const codes = new Set(domains.map(({ code }) => code));
  for (const { domain, where } of sections) {
    if (domain !== null && !codes.has(domain))
      failAt(where, `there is no [domain.${domain}]. ${suggest(domain, codes)}`);
  }
  if (domains.length > 0) checkDomains(site, domains);
  return { file, site, domains, node: sections.filter(isPersonal) };
}

function isPersonal({ kind }: Section): boolean {
  return ['node', 'identity', 'interface', 'service', 'tunnels', 'wifi'].includes(kind);
}

function checkDomains(site: Section[], domains: Domain[]): void {
  for (const key of ['key', 'key_file', 'second_key']) {
    const where = placeOf(site, 'mesh', key);
    if (where) failAt(where, `${key} is at the wrong level: each domain has its own. Move it to [domain.CODE].`);
  }
  const names = new Map(domains.map(({ code }) => [code, code]));
  const keys = new Map<string, string>();
  for (const { code, aliases, sections, where } of domains) {
    for (const alias of aliases) {
      const place = placeOf(sections, 'domain', 'aliases')!;
      if (names.has(alias))
        failAt(place, `"${alias}" already names domain ${names.get(alias)}. Remove one of the two.`);
      names.set(alias, code);
    }
    const { key, key_file, second_key } = merge(sections, 'domain');
    if (!key && !key_file) failAt(where, `domain ${code} has no key. Add key, or key_file.`);
    for (const secret of [key, key_file, second_key].filter((value) => value !== undefined)) {
      const id = Buffer.from(secret).toString('hex');
      const holder = keys.get(id) ?? code;
      if (holder !== code) failAt(where, `domain ${code} has the key of ${holder}. Give each domain its own.`);
      keys.set(id, code);
    }
  }
}

export function findDomain({ domains }: Levels, name: string, where: string): Domain {
  const found = domains.find(({ code, aliases }) => code === name || aliases.includes(name));
  const known = domains.flatMap(({ code, aliases }) => [code, ...aliases]);
  return found ?? failAt(where, `there is no domain ${quoted(name)}. ${suggest(name, known)}`);
}

/** The domain of nodes that do not choose one. */
export function defaultDomain(levels: Levels): Domain | null {
  const name = merge(levels.site, 'mesh').domain;
  if (name !== undefined) return findDomain(levels, name, placeOf(levels.site, 'mesh', 'domain')!);
  return levels.domains.length === 1 ? levels.domains[0] : null;
}

/** Null for a site that is one network. */
export function chosenDomain(levels: Levels): Domain | null {
  const name = merge(levels.node, 'node').domain;
  const where = placeOf(levels.node, 'node', 'domain');
  if (levels.domains.length === 0) {
    if (where) failAt(where, 'the site has no [domain.CODE] to choose. To name its one network, set domain in [mesh].');
    return null;
  }
  const fallback = defaultDomain(levels);
  if (name !== undefined) return findDomain(levels, name, where!);
  return fallback ?? failAt(levels.domains[1].where, 'there are several domains and no default. Set domain in [mesh].');
}

/** The values of one kind of section. Later sections win. */
export function merge<Kind extends SectionKind>(
  sections: Section[],
  kind: Kind,
  name: string | null = null,
): Values<Kind> {
  const settings = sections.flatMap((section) =>
    section.kind === kind && section.name === name ? [...section.settings] : [],
  );
  const given = settings.filter(([, { value }]) => value !== undefined);
  return Object.fromEntries(given.map(([key, { value }]) => [key, value])) as Values<Kind>;
}

/** Where the value that `merge` would give was written. */
export function placeOf(sections: Section[], kind: SectionKind, key: string): string | undefined {
  const settings = sections.map((section) => (section.kind === kind ? section.settings.get(key) : undefined));
  return settings.findLast((setting) => setting?.value !== undefined)?.where;
}
