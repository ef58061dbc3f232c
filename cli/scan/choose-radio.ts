// What `scan` and `aim` both start from.
import { existsSync } from 'node:fs';
import { DEFAULT_CONFIG_FILE, defaultConfig, loadConfig } from '../../agent/config/load.js';
import type { Config } from '../../agent/config/types.js';
import type { Radio, Radios } from '../../netlink-binding/index.js';
import { InputError } from '../../text/input-error.js';

/** The named config; or else the node's own if it can be read, since scanning must work before there is one. */
export function configIfAny(file: string | undefined): Config {
  if (file !== undefined) return loadConfig(file);
  try {
    return loadConfig(DEFAULT_CONFIG_FILE);
  } catch {
    return defaultConfig();
  }
}

/** Opens the named radio, or the only one. */
export async function chooseRadio(radios: Radios, name: string | undefined, config: Config): Promise<Radio> {
  const names = await radios.list();
  const choices = names.length > 0 ? `this machine has ${names.join(', ')}` : 'this machine has none';
  if (name === undefined && names.length === 0) throw new Error('there is no radio; "rooftop doctor" may say why');
  if (name === undefined && names.length > 1) throw new InputError(`name a radio: ${choices}`);
  if (name !== undefined && !names.includes(name)) {
    const hint = existsSync(name) ? '. To read a saved scan, use "rooftop scan --from FILE"' : '';
    throw new InputError(`"${name}" is not a radio: ${choices}${hint}`);
  }
  const chosen = name ?? names[0];
  return radios.open(chosen, { driver: config.interfaces.get(chosen)?.driver });
}
