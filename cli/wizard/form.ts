// Between the wizard's form and the answers that `rooftop init` takes.
import { defaultName } from '../../agent/config/assemble.js';
import { decodeJoinCode, type NetworkValues } from '../../agent/config/join-code.js';
import { parseGain } from '../../agent/config/radio-values.js';
import type { Config } from '../../agent/config/types.js';
import { InputError } from '../../text/input-error.js';
import { codeIn } from '../../text/page-name.js';
import { ValueError } from '../../text/place.js';
import { parseBoolean, parseChoice } from '../../text/values.js';
import { FormError, type Form } from '../../web/installer/types.js';
import { parsePassword } from '../../web/logins/passwords.js';
import { TEXT_ANSWERS, tidied } from '../init/compose.js';
import type { Box } from '../init/detect.js';
import { NETWORK_FLAGS, type Answers } from '../init/questions.js';

export interface Wishes {
  network: 'join' | 'new' | 'keep';
  /** What the join code holds. */
  joined: NetworkValues;
  answers: Answers;
  password: string | undefined;
}

/** `lan` is the port that the reader is on. */
export function usualForm(box: Box, lan: string): Form {
  return {
    ...{ network: 'join', name: defaultName(), country: box.country ?? '', placement: 'outdoor', gateway: 'no' },
    ...Object.fromEntries(box.ports.map((port) => [`port.${port}`, port === lan ? 'lan' : 'none'])),
  };
}

export function formOf({ node, mesh, interfaces }: Config, box: Box): Form {
  const gainOf = (radio: string): string => {
    const own = interfaces.get(radio);
    return own?.type === 'ignore' ? 'ignore' : String(own?.gain ?? node.gain ?? '');
  };
  const useOf = (port: string): string => ['lan', 'wired'].find((use) => use === interfaces.get(port)?.type) ?? 'none';
  return {
    ...{ network: 'keep', name: node.name, country: mesh.country ?? '', placement: node.placement ?? 'outdoor' },
    ...{ gateway: node.gateway ? 'yes' : 'no', role: node.role ?? '', description: node.description ?? '' },
    location: node.location ? `${node.location.lat}, ${node.location.lon}` : '',
    ...Object.fromEntries(box.radios.map((radio) => [`gain.${radio}`, gainOf(radio)])),
    ...Object.fromEntries(box.ports.map((port) => [`port.${port}`, useOf(port)])),
  };
}

/** Reads what a form holds. A field that it lacks is missing only if the form is `whole`. Throws FormError. */
export function readForm(form: Form, box: Box, { whole, configured }: { whole: boolean; configured: boolean }): Wishes {
  const read = <T>(field: string, parse: (text: string) => T, needed = false): T | undefined => {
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
  const choices = configured ? (['join', 'new', 'keep'] as const) : (['join', 'new'] as const);
  const network = read('network', (text) => parseChoice<Wishes['network']>(text, choices), true) ?? 'join';
  const joined = network === 'join' ? read('code', (text) => decodeJoinCode(codeIn(text)), true) : {};
  const answers: Answers = {};
  for (const field of Object.keys(TEXT_ANSWERS) as (keyof typeof TEXT_ANSWERS)[]) {
    if (network !== 'new' && NETWORK_FLAGS.some((flag) => flag === field)) continue;
    const needed = field === 'name' || (box.radios.length > 0 && (field === 'country' || field === 'placement'));
    const value = read(field, (text) => tidied(text, TEXT_ANSWERS[field]), needed);
    if (value !== undefined) answers[field] = value;
  }
  answers.gain = new Map();
  for (const radio of box.radios) {
    const gain = read(`gain.${radio}`, (text) => (text === 'ignore' ? null : parseGain(text.trim())), true);
    if (gain !== undefined) answers.gain.set(radio, gain);
  }
  answers.gateway = read('gateway', parseBoolean);
  const uses = box.ports.map((port) => read(`port.${port}`, (text) => parseChoice(text, ['lan', 'wired', 'none'])));
  const [lan, second] = box.ports.filter((_, at) => uses[at] === 'lan');
  if (second) throw new FormError(`port.${second}`, `The house has ${lan} already, and a node has only one such port.`);
  if (answers.gateway && lan === box.upstream) {
    throw new FormError(`port.${lan}`, `The Internet arrives on ${lan}, so it cannot be the house's port too.`);
  }
  Object.assign(answers, { lan, wired: box.ports.filter((_, at) => uses[at] === 'wired') });
  return { network, joined: joined ?? {}, answers, password: read('password', parsePassword, !configured) };
}
