// Between the wizard's form and the answers that `rooftop init` takes.
import { defaultName } from '../../agent/config/assemble.js';
import { decodeJoinCode, type NetworkValues } from '../../agent/config/join-code.js';
import { parseGain } from '../../agent/config/radio-values.js';
import type { Config } from '../../agent/config/types.js';
import { parsePassphrase, parseWifiName } from '../../agent/config/wifi.js';
import type { OperatorKey } from '../../agent/settings/operator-key.js';
import { InputError } from '../../text/input-error.js';
import { codeIn } from '../../text/page-name.js';
import { ValueError } from '../../text/place.js';
import { parseBoolean, parseChoice } from '../../text/values.js';
import { FormError, type Form, type Grant } from '../../web/installer/types.js';
import { parsePassword } from '../../web/logins/passwords.js';
import { TEXT_ANSWERS, tidied } from '../init/compose.js';
import type { Box } from '../init/detect.js';
import { answersIn } from '../init/enrol.js';
import { NETWORK_FLAGS, type Answers } from '../init/questions.js';
import { parseKeyText } from './key-text.js';

export interface Wishes {
  network: 'join' | 'new' | 'keep';
  /** What the join code holds. */
  joined: NetworkValues;
  answers: Answers;
  /** What the operator has settled, by the join code or before. */
  grant: Grant | null;
  /** The key of a new network whose nodes each have an identity. */
  founder: OperatorKey | undefined;
  password: string | undefined;
}

/** `lan` is the port that the reader is on. */
export function usualForm(box: Box, lan: string): Form {
  return {
    ...{ network: 'join', name: defaultName(), country: box.country ?? '', placement: 'outdoor', gateway: 'no' },
    'wifi.public': 'yes',
    ...Object.fromEntries(box.ports.map((port) => [`port.${port}`, port === lan ? 'lan' : 'none'])),
  };
}

export function formOf({ node, mesh, interfaces, wifi }: Config, box: Box): Form {
  const gainOf = (radio: string): string => {
    const own = interfaces.get(radio);
    return own?.type === 'ignore' || own?.type === 'access' ? own.type : String(own?.gain ?? node.gain ?? '');
  };
  const useOf = (port: string): string => ['lan', 'wired'].find((use) => use === interfaces.get(port)?.type) ?? 'none';
  return {
    ...{ network: 'keep', name: node.name, country: mesh.country ?? '', placement: node.placement ?? 'outdoor' },
    ...{ gateway: node.gateway ? 'yes' : 'no', role: node.role ?? '', description: node.description ?? '' },
    location: node.location ? `${node.location.lat}, ${node.location.lon}` : '',
    ...{ 'wifi.name': wifi.name ?? '', 'wifi.passphrase': wifi.passphrase ?? '' },
    'wifi.public': wifi.public ? 'yes' : 'no',
    ...Object.fromEntries(box.radios.map((radio) => [`gain.${radio}`, gainOf(radio)])),
    ...Object.fromEntries(box.ports.map((port) => [`port.${port}`, useOf(port)])),
  };
}

type Reader = <T>(field: string, parse: (text: string) => T, needed?: boolean) => T | undefined;

/** A field that the form lacks is missing only if the form is `whole`. The reader throws FormError. */
export function readerOf(form: Form, whole: boolean): Reader {
  return <T>(field: string, parse: (text: string) => T, needed = false): T | undefined => {
    const text = Object.hasOwn(form, field) ? form[field] : undefined;
    try {
      if (text?.trim()) return parse(text);
      if (needed && (whole || text !== undefined)) throw new ValueError('This is needed.');
      return undefined;
    } catch (error) {
      if (!(error instanceof ValueError || error instanceof InputError)) throw error;
      throw new FormError(field, error.message.replace(/^join code: /, ''));
    }
  };
}

/** Reads what a form holds. `own` is what the operator has settled for the node as it is. Throws FormError. */
export function readForm(
  form: Form,
  box: Box,
  { whole, configured, own }: { whole: boolean; configured: boolean; own: Grant | null },
): Wishes {
  const read = readerOf(form, whole);
  const choices = configured ? (['join', 'new', 'keep'] as const) : (['join', 'new'] as const);
  const network = read('network', (text) => parseChoice<Wishes['network']>(text, choices), true) ?? 'join';
  const joined = network === 'join' ? read('code', (text) => decodeJoinCode(codeIn(text)), true) : {};
  const { name, gateway = false } = answersIn(joined ?? {});
  const grant = network === 'keep' ? own : name === undefined ? null : { name, gateway };
  const founds = network === 'new' && read('keys', (text) => parseChoice(text, ['own', 'shared'])) !== 'shared';
  const founder = founds ? read('key', parseKeyText, true) : undefined;
  if (founder && form.kept !== 'yes') throw new FormError('kept', 'Download or copy the key first, and tick this box.');
  const answers: Answers = grant ? { name: grant.name } : {};
  for (const field of Object.keys(TEXT_ANSWERS) as (keyof typeof TEXT_ANSWERS)[]) {
    if (network !== 'new' && NETWORK_FLAGS.some((flag) => flag === field)) continue;
    const needed =
      (field === 'name' && !grant) || (box.radios.length > 0 && (field === 'country' || field === 'placement'));
    const value = read(field, (text) => tidied(text, TEXT_ANSWERS[field]), needed);
    if (value !== undefined) answers[field] = value;
  }
  if (grant && answers.name !== grant.name) {
    throw new FormError('name', `Its join code calls it ${grant.name}. For another name, it needs a new code.`);
  }
  answers.gain = new Map();
  const wifi = box.radios.filter((radio) => form[`gain.${radio}`] === 'access');
  for (const radio of box.radios.filter((each) => !wifi.includes(each))) {
    const gain = read(`gain.${radio}`, (text) => (text === 'ignore' ? null : parseGain(text.trim())), true);
    if (gain !== undefined) answers.gain.set(radio, gain);
  }
  if (wifi.length > 0) {
    answers.wifi = wifi;
    answers.wifiName = read('wifi.name', parseWifiName, true);
    answers.wifiPassphrase = read('wifi.passphrase', parsePassphrase, true);
    answers.guests = read('wifi.public', parseBoolean);
  }
  answers.gateway = read('gateway', parseBoolean);
  const uses = box.ports.map((port) => read(`port.${port}`, (text) => parseChoice(text, ['lan', 'wired', 'none'])));
  const [lan, second] = box.ports.filter((_, at) => uses[at] === 'lan');
  if (second) throw new FormError(`port.${second}`, `The house has ${lan} already, and a node has only one such port.`);
  if (answers.gateway && lan === box.upstream) {
    throw new FormError(`port.${lan}`, `The Internet arrives on ${lan}, so it cannot be the house's port too.`);
  }
  Object.assign(answers, { lan, wired: box.ports.filter((_, at) => uses[at] === 'wired') });
  return {
    network,
    joined: joined ?? {},
    answers,
    grant,
    founder,
    password: read('password', parsePassword, !configured),
  };
}
