import { dirname, resolve } from 'node:path';
import { formatValue, parseIni } from './ini.js';
import type { SectionKind } from './keys.js';
import { readSections } from './sections.js';

export interface Change {
  kind: SectionKind;
  /** The name in `[interface.NAME]`. */
  name?: string;
  key: string;
  /** Undefined removes the key. */
  value: string | undefined;
}

/** The text of the config `file` with these changes, and every other line as it was. */
export function withChanges(file: string, text: string, changes: Change[]): string {
  const ending = /\r*\n|\r/.exec(text)?.[0] ?? '\n';
  let lines = text.split(/\r*\n|\r/);
  for (const { kind, name = null, key, value } of changes) {
    const sections = readSections(parseIni(lines.join('\n'), file), dirname(resolve(file)));
    const section = sections.find((each) => each.kind === kind && each.name === name && each.domain === null);
    const setting = section?.settings.get(key);
    const line = value === undefined ? [] : [`${key} = ${formatValue(value)}`];
    if (setting) lines = lines.toSpliced(setting.line - 1, 1, ...line);
    else if (section) lines = lines.toSpliced(section.line, 0, ...line);
    else if (value !== undefined) lines = [...lines, `[${kind}${name === null ? '' : `.${name}`}]`, ...line, ''];
  }
  return lines.join(ending);
}
