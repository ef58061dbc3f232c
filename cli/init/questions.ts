import { randomBytes } from 'node:crypto';
import { defaultName } from '../../agent/config/assemble.js';
import { MAX_CODE_LENGTH, decodeJoinCode, type NetworkValues } from '../../agent/config/join-code.js';
import { parseCountry, parseGain, parsePlacement } from '../../agent/config/radio-values.js';
import { parseInterfaceName } from '../../agent/config/values.js';
import { parsePassphrase, parseWifiName } from '../../agent/config/wifi.js';
import { InputError } from '../../text/input-error.js';
import { codeIn } from '../../text/page-name.js';
import { ValueError, failAt, readAt } from '../../text/place.js';
import { readText } from '../../text/read-text.js';
import { parseBoolean, parseName } from '../../text/values.js';
import type { Box } from './detect.js';
import { prompt } from './prompt.js';
import { newPassphrase } from './wifi.js';

/** What a config is made from. Flags give some of it, already checked. */
export interface Answers extends NetworkValues {
  name?: string;
  gateway?: boolean;
  lan?: string;
  wired?: string[];
  role?: string;
  description?: string;
  location?: string;
  placement?: string;
  /** In dBi, by radio; under the empty name, for all others. Null for a radio that the mesh must leave alone. */
  gain?: Map<string, number | null>;
  /** The access radios. */
  wifi?: string[];
  wifiName?: string;
  wifiPassphrase?: string;
  guests?: boolean;
}

/** Reads one `--gain`, which is `24` or `wlan0=24`. */
export function addGain(text: string, gains = new Map<string, number>()): Map<string, number> {
  return readAt('--gain', () => {
    const at = text.indexOf('=');
    const radio = at < 0 ? '' : parseInterfaceName(text.slice(0, at).trim());
    if (gains.has(radio))
      throw new ValueError(`it is given twice${radio && ` for ${radio}`}. Write each as RADIO=DBI.`);
    return gains.set(radio, parseGain(text.slice(at + 1).trim()));
  });
}

export const NETWORK_FLAGS = ['domain', 'pool', 'channels', 'encryption', 'routing'] as const;

export function newNetwork(): NetworkValues {
  // Its own code gives it its own cell names, so a neighbour's network is never mistaken for it.
  return { key: randomBytes(32).toString('hex'), domain: `net-${randomBytes(3).toString('hex')}` };
}

/** `code` is true if the flag stood alone. */
export async function joinedNetwork(code: string | true, flags: Answers): Promise<NetworkValues> {
  const clash = NETWORK_FLAGS.find((flag) => flags[flag] !== undefined);
  if (clash) failAt(`--${clash}`, 'the join code settles this for the whole network. Leave the flag out.');
  const decode = (text: string): NetworkValues => decodeJoinCode(codeIn(text));
  if (code !== true && code !== '-') return decode(code);
  if (process.stdin.isTTY) return prompt('Join code', '', decode);
  return decode(readText('/dev/stdin', { maxBytes: MAX_CODE_LENGTH, what: 'join code' }));
}

/** Asks for whatever is still open. */
export async function askRest(known: Answers, box: Box, first: boolean): Promise<Answers> {
  const answers = { ...known };
  answers.name ??= await prompt('Name of this node', defaultName(), parseName);
  answers.country ??= await prompt('Country, as two letters', box.country ?? '', (text) =>
    text === '' && box.radios.length === 0 ? undefined : parseCountry(text),
  );
  answers.placement ??=
    box.radios.length === 0
      ? 'outdoor'
      : await prompt('Are its antennas outdoor or indoor?', 'outdoor', parsePlacement);
  const gains = (answers.gain = new Map(answers.gain));
  for (const radio of gains.has('') ? [] : box.radios.filter((name) => !gains.has(name))) {
    if (answers.wifi?.includes(radio)) continue;
    const before = [...gains.values()].at(-1)?.toString() ?? '';
    const question = `Gain of the antenna on ${radio} in dBi, or "wifi" if it is for the house's Wi-Fi, or "ignore"`;
    const use = await prompt(question, before, (text) =>
      /^wi-?fi$/i.test(text) ? 'wifi' : /^ignore$/i.test(text) ? null : parseGain(text),
    );
    if (use === 'wifi') answers.wifi = [...(answers.wifi ?? []), radio];
    else gains.set(radio, use);
  }
  if (answers.wifi) {
    answers.wifiName ??= await prompt("Name of the house's Wi-Fi", answers.name, parseWifiName);
    answers.wifiPassphrase ??= await prompt('Its passphrase', newPassphrase(), parsePassphrase);
    answers.guests ??= await prompt("Carry the network's public Wi-Fi too, if it has one?", 'yes', parseBoolean);
  }
  // On the bench every box is plugged in, so a default route speaks only for the first.
  const usual = first && box.upstream !== null ? 'yes' : 'no';
  answers.gateway ??= await prompt(
    'Will this node share its own Internet connection with the mesh?',
    usual,
    parseBoolean,
  );
  const free = box.ports.filter(
    (port) => !answers.wired?.includes(port) && !(answers.gateway && port === box.upstream),
  );
  if (free.length > 0) {
    // No default port: a DHCP server on the wrong one would upset somebody's network.
    answers.lan ??= await prompt(`Port for the house's own network (${free.join(', ')})`, 'none', (text) => {
      if (/^no(ne)?$/i.test(text)) return undefined;
      if (free.includes(parseInterfaceName(text))) return parseInterfaceName(text);
      throw new ValueError(`Write one of: ${free.join(', ')}, none.`);
    });
  }
  return answers;
}

export function checkAnswers(answers: Answers, box: Box): void {
  const { country, lan, wired = [], gain, wifi = [], wifiName, wifiPassphrase, guests } = answers;
  if (wifi.length === 0 && (wifiName ?? wifiPassphrase ?? guests) !== undefined) {
    throw new InputError("no radio is named for the house's Wi-Fi. Add --wifi, such as --wifi wlan1.");
  }
  const taken = wifi.find((name, at) => name === lan || wired.includes(name) || wifi.indexOf(name) < at);
  if (taken) throw new InputError(`${taken} is named twice. Give each interface to one --wifi, --lan or --wired.`);
  if (country === undefined && box.radios.length + wifi.length > 0) {
    throw new InputError('the country decides which channels are legal. Add --country, such as --country NZ.');
  }
  const ports = lan === undefined ? wired : [...wired, lan];
  const port = ports.find((name) => gain?.has(name));
  if (port) throw new InputError(`${port} is given a gain, but it is no radio. Name a wireless interface in --gain.`);
  const twice = ports.find((port, index) => ports.indexOf(port) < index);
  if (twice) throw new InputError(`${twice} is named twice. Give each port to one --lan or --wired.`);
}
