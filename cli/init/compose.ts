// From answers to a saved config. `rooftop init` and the wizard share it.
import { existsSync } from 'node:fs';
import { BUILT_IN_ROUTING, encodeJoinCode, networkValuesOf } from '../../agent/config/join-code.js';
import { KEYS, type Parser } from '../../agent/config/keys.js';
import { loadConfig } from '../../agent/config/load.js';
import { backUp, createSecretFile, replaceFile } from '../../agent/config/save.js';
import type { Config } from '../../agent/config/types.js';
import { NAME_BYTES } from '../../agent/config/wifi.js';
import { roofWarning } from '../../agent/law/wording.js';
import type { OperatorKey } from '../../agent/settings/operator-key.js';
import { InputError } from '../../text/input-error.js';
import { parseChoice } from '../../text/values.js';
import type { Box } from './detect.js';
import { obstacleToSae } from './encryption.js';
import { enrolmentOf } from './enrol.js';
import { checkAnswers, type Answers } from './questions.js';
import { renderConfig } from './render.js';
import { newPassphrase } from './wifi.js';

const { name, placement, location, role, description } = KEYS.node;
const { country, domain, pool, channels, encryption } = KEYS.mesh;
const routing: Parser = (text) => parseChoice(text, BUILT_IN_ROUTING);

/** The answers that go into the config as text. */
export const TEXT_ANSWERS = {
  ...{ name, placement, location, role, description, country },
  ...{ domain, pool, channels, encryption, routing },
} satisfies Partial<Record<keyof Answers, Parser>>;

/** Checks an answer as the config would, and keeps its text, or the tidied text that `parse` gives. */
export function tidied(text: string, parse: Parser): string {
  const value = parse(text.trim(), '/');
  return typeof value === 'string' ? value : text.trim().replace(/\s+/g, ' ');
}

export interface Composed {
  text: string;
  config: Config;
  warnings: string[];
  /** If the encryption was left to this node: whether it is on, or else what stands in its way. */
  chosen: { obstacle: string | null } | null;
}

/** With `founder`, the new network's nodes each have an identity under that key. */
export async function compose(
  file: string,
  answers: Answers,
  box: Box,
  isFirst: boolean,
  founder?: OperatorKey,
): Promise<Composed> {
  checkAnswers(answers, box);
  const enrolment = enrolmentOf(answers, founder);
  const others = box.radios.filter((radio) => !answers.wifi?.includes(radio));
  const meshRadios = others.filter((radio) => answers.gain?.get(radio) !== null);
  const obstacle = await obstacleToSae(meshRadios);
  const chooses = isFirst && answers.encryption === undefined;
  const text = renderConfig(
    { ...answers, ...wifiOf(answers), ...enrolment?.mesh, ...(chooses && !obstacle && { encryption: 'sae' }) },
    enrolment?.identity,
  );
  const config = loadConfig(file, text);
  const lacksSae = config.mesh.encryption === 'sae' && obstacle && meshRadios.length > 0;
  const isCutOff = others.length < box.radios.length && meshRadios.length + (answers.wired?.length ?? 0) === 0;
  const warnings = [
    enrolment?.warning,
    others.length > 0 && roofWarning(config),
    isCutOff && 'no radio or cable is left for the mesh, so this node cannot reach another.',
    lacksSae && `this network's links are encrypted, and ${obstacle}. "rooftop doctor" has the cure.`,
  ].filter((warning) => typeof warning === 'string');
  return { text, config, warnings, chosen: chooses ? { obstacle } : null };
}

/** The name is written out, so that a new name for the node does not throw the house's devices off. */
function wifiOf({ wifi = [], name, wifiName, wifiPassphrase }: Answers): Answers {
  if (wifi.length === 0) return {};
  if (wifiName === undefined && Buffer.byteLength(name ?? '') > NAME_BYTES) {
    throw new InputError(`the node's name is too long for its Wi-Fi. Give a --wifi-name of up to ${NAME_BYTES} bytes.`);
  }
  return { wifiName: wifiName ?? name, wifiPassphrase: wifiPassphrase ?? newPassphrase() };
}

/** Gives the name of the old config's copy, if there was one: it may hold the only copy of a key. */
export function saveConfig(file: string, text: string): string | null {
  const copy = existsSync(file) ? backUp(file) : null;
  if (copy) replaceFile(file, text, 'secret');
  else createSecretFile(file, text);
  return copy;
}

/** Null where each node needs a code of its own. */
export function codeOf(config: Config): string | null {
  return config.identity ? null : encodeJoinCode(networkValuesOf(config));
}
