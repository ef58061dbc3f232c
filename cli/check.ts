import { statSync } from 'node:fs';
import type { Command } from 'commander';
import { chosenDomain, merge, placeOf, readLevels, type Levels } from '../agent/config/levels.js';
import { DEFAULT_CONFIG_FILE, loadConfig, readConfigText } from '../agent/config/load.js';
import type { Section } from '../agent/config/sections.js';
import { settingsInEffect, type Setting } from '../agent/config/settings-in-effect.js';
import { hasTunnels } from '../agent/config/tunnels.js';
import type { Config } from '../agent/config/types.js';
import { accessRadiosOf } from '../agent/config/wifi.js';
import { roofWarning } from '../agent/law/wording.js';
import { createPlanner } from '../agent/planning/planner.js';
import { loadRoutingModule } from '../agent/planning/loading/routing-choice.js';
import { messageOf } from '../text/input-error.js';
import { failAt, withoutSecrets } from '../text/place.js';
import { printable } from '../text/terminal.js';
import { jsonText } from '../web/model/text.js';

export function define(command: Command): void {
  command
    .option('--config <file>', 'the config to check', DEFAULT_CONFIG_FILE)
    .option('--json', 'print one JSON document')
    .action(check);
}

async function check({ config: file, json }: { config: string; json?: boolean }): Promise<void> {
  const text = readConfigText(file);
  const config = loadConfig(file, text);
  const levels = readLevels(file, text);
  await checkModules(config, levels);
  const settings = settingsInEffect(config);
  const warnings = warningsOf(config, levels);
  if (json) return console.log(jsonText({ version: 1, ...settings, warnings }, 2));
  const lines = Object.entries(settings).flatMap(([section, values]) => [
    '',
    `[${section}]`,
    ...Object.entries(values).map(([key, value]) => `${key} = ${spell(value)}`.trimEnd()),
  ]);
  console.log(['; The config is good. These settings are in effect.', ...lines].map(printable).join('\n'));
  for (const warning of warnings) console.error(`warning: ${printable(warning)}`);
}

function spell(value: Setting): string {
  if (typeof value === 'boolean') return value ? 'yes' : 'no';
  return Array.isArray(value) ? value.join(', ') : String(value ?? '');
}

function sectionsInForce(levels: Levels): Section[] {
  return [...levels.site, ...(chosenDomain(levels)?.sections ?? []), ...levels.node];
}

async function checkModules(config: Config, levels: Levels): Promise<void> {
  try {
    await (await createPlanner(config.modules, { thread: true })).close();
    await loadRoutingModule(config.modules.routing);
  } catch (error) {
    const message = messageOf(error);
    failAt(placeOfModuleError(message, sectionsInForce(levels)) ?? levels.file, withoutSecrets(message));
  }
}

/** A loader's error names the kind of module, and the section of its options if the fault is there. */
function placeOfModuleError(message: string, sections: Section[]): string | undefined {
  const [, ofOptions] = /\[modules\.(\w+)\]/.exec(message) ?? [];
  const options = sections.filter(({ kind, name }) => kind === 'modules' && name === ofOptions);
  const named = options
    .flatMap(({ settings }) => [...settings])
    .find(([key]) => new RegExp(`\\b${key}\\b`).test(message));
  const kind = /(links|channels|addresses|routing) module/.exec(message)?.[1] ?? '';
  return named?.[1].where ?? options.at(-1)?.where ?? placeOf(sections, 'modules', kind);
}

function warningsOf(config: Config, levels: Levels): string[] {
  const warnings: string[] = [];
  const types = [...config.interfaces.values()].map(({ type }) => type);
  const hasRadios = types.includes('radio') || !(types.includes('wired') || hasTunnels(config));
  if (config.mesh.country === null && (hasRadios || types.includes('access'))) {
    warnings.push('No country is set, so radios cannot use 5 GHz. Set country in [mesh].');
  }
  const unstated = hasRadios && roofWarning(config);
  if (unstated) warnings.push(unstated);
  if (config.wifi.passphrase !== null && accessRadiosOf(config, 'house').length === 0) {
    warnings.push('[wifi] has a passphrase, but no radio serves the house. Set type = access in its [interface.NAME].');
  }
  const sections = sectionsInForce(levels);
  const keyFile = { ...merge(sections, 'mesh'), ...merge(sections, 'domain') }.key_file;
  const holder = keyFile ?? merge(sections, 'node').site_file ?? levels.file;
  const stats = statSync(holder);
  if (stats.isFile() && stats.mode & 0o004) warnings.push(`Every user can read the key. Run: chmod 600 ${holder}`);
  if (config.wifi.passphrase !== null && holder !== levels.file && statSync(levels.file).mode & 0o004) {
    warnings.push(`Every user can read the Wi-Fi's passphrase. Run: chmod 600 ${levels.file}`);
  }
  return warnings;
}
