// What --ssh-key and --withdraw-ssh-key do to the list of keys.
import { existsSync } from 'node:fs';
import { InputError, messageOf } from '../../text/input-error.js';
import { quoted } from '../../text/place.js';
import { readText } from '../../text/read-text.js';
import { describeSshKey, partsOf, readSshKeys, refusePrivateKey } from './ssh-keys.js';

const MAX_FILE_BYTES = 65_536;

export interface SshChanges {
  /** Each is a file of public keys. */
  sshKey?: string[];
  /** Each is such a file, the name or the ending of a key, or "all". */
  withdrawSshKey?: string[];
}

export function changeSshKeys(keys: string[], { sshKey = [], withdrawSshKey = [] }: SshChanges): string[] {
  // The contents of a file may have been given in place of its name, which an error would repeat.
  [...sshKey, ...withdrawSshKey].forEach(refusePrivateKey);
  const withdrawn = withdrawSshKey.flatMap((wanted) => findKeys(keys, wanted));
  return [...keys.filter((key) => !withdrawn.includes(key)), ...sshKey.flatMap(keysInFile)];
}

function keysInFile(file: string): string[] {
  const text = readText(file, { maxBytes: MAX_FILE_BYTES, what: 'public SSH key' });
  try {
    const keys = readSshKeys(text);
    if (keys.length === 0) throw new InputError('There is no key in it. Give a .pub file.');
    return keys;
  } catch (error) {
    throw new InputError(`${file}: ${messageOf(error)}`);
  }
}

function findKeys(keys: string[], wanted: string): string[] {
  if (wanted === 'all') return keys;
  const named = keys.filter((key) => wanted !== '' && [partsOf(key).name, partsOf(key).ending].includes(wanted));
  if (named.length > 1) {
    const choice = named.map(describeSshKey).join(', ');
    throw new InputError(`--withdraw-ssh-key: several keys have that name: ${choice}. Give the ending of each.`);
  }
  if (named.length === 1) return named;
  const listed = existsSync(wanted) ? keysInFile(wanted).map((key) => partsOf(key).base64) : [];
  const found = keys.filter((key) => listed.includes(partsOf(key).base64));
  if (found.length > 0) return found;
  throw new InputError(`--withdraw-ssh-key: ${quoted(wanted)} is no published key. See "rooftop settings show".`);
}
