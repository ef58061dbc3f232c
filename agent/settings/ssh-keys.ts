// The operators' SSH keys, each kept as one line: TYPE BASE64 NAME. The dashboard's page uses this too.
// No error quotes what it was given, which may be a private key.
import { InputError } from '../../text/input-error.js';

const MAX_NAME = 40;
const FEWEST_RSA_BYTES = 2048 / 8;
/** So many characters from the end of a key tell it from others of the same name. */
const ENDING = 8;
const PRIVATE = /PRIVATE KEY|PuTTY-User-Key-File/;
/** RFC 4716, which PuTTYgen saves. */
const BLOCK = /^---- BEGIN SSH2 PUBLIC KEY ----$([^]*?)^---- END SSH2 PUBLIC KEY ----$/gm;

type Check = (fields: string[]) => boolean;
const curve =
  (name: string, bytes: number, count = 2): Check =>
  (fields) =>
    fields.length === count && fields[0] === name && fields[1].length === bytes;

/** Whether the fields after the type are those of such a key. */
const TYPES = new Map<string, Check>([
  ['ssh-ed25519', (fields) => fields.length === 1 && fields[0].length === 32],
  ['sk-ssh-ed25519@openssh.com', (fields) => fields.length === 2 && fields[0].length === 32],
  ['ecdsa-sha2-nistp256', curve('nistp256', 65)],
  ['ecdsa-sha2-nistp384', curve('nistp384', 97)],
  ['ecdsa-sha2-nistp521', curve('nistp521', 133)],
  ['sk-ecdsa-sha2-nistp256@openssh.com', curve('nistp256', 65, 3)],
  ['ssh-rsa', (fields) => fields.length === 2 && fields[1].length >= FEWEST_RSA_BYTES],
]);

export function refusePrivateKey(text: string): void {
  if (!PRIVATE.test(text)) return;
  throw new InputError('That is a private SSH key. Keep it to yourself, and give the public one, in the .pub file.');
}

/** The keys in a .pub file, or in a list with one on each line. */
export function readSshKeys(text: string): string[] {
  refusePrivateKey(text);
  return text
    .replace(/\r\n?/g, '\n')
    .replace(BLOCK, (_, body: string) => lineOfBlock(body))
    .split('\n')
    .filter((line) => !/^\s*(#|$)/.test(line))
    .map(sshKey);
}

/** One key as it is kept. Nothing in the result can be an option of sshd, or a second line. */
export function sshKey(line: unknown): string {
  if (typeof line !== 'string' || /[\r\n]/.test(line)) throw new InputError('An SSH key is one line of text.');
  refusePrivateKey(line);
  const [type, base64 = '', ...comment] = line.trim().split(/\s+/);
  if (!TYPES.has(type) && [base64, ...comment].some((word) => TYPES.has(word))) {
    throw new InputError('An SSH key may have no options, such as command= or from=. Remove what is before its type.');
  }
  const [named, ...fields] = fieldsOf(base64);
  if (named !== type || !TYPES.get(type)?.(fields)) {
    throw new InputError(
      'That is not a whole public SSH key. Give a .pub file of type Ed25519, ECDSA, or RSA with 2048 bits or more.',
    );
  }
  const plain = comment.join(' ').replace(/\p{C}/gu, '');
  return `${type} ${base64} ${[...plain].slice(0, MAX_NAME).join('').trim().replace(/ +/g, ' ')}`.trim();
}

export function partsOf(key: string): { base64: string; name: string; ending: string } {
  const [, base64, ...name] = key.split(' ');
  return { base64, name: name.join(' '), ending: base64.replace(/=+$/, '').slice(-ENDING) };
}

export function describeSshKey(key: string): string {
  const { name, ending } = partsOf(key);
  return `${name || 'no name'} (ends in ${ending})`;
}

function lineOfBlock(body: string): string {
  const lines = body.replaceAll('\\\n', '').split('\n');
  const base64 = lines.flatMap((line) => (line.includes(':') ? [] : line.trim())).join('');
  const comment = lines.map((line) => /^comment: *"?(.*?)"?$/i.exec(line)?.[1]).find(Boolean) ?? '';
  return `${fieldsOf(base64)[0]?.replace(/\s/g, '?')} ${base64} ${comment}`;
}

/** Each field has its length before it, in four bytes. Gives none if the key is damaged. */
function fieldsOf(base64: string): string[] {
  if (!/^[A-Za-z0-9+/]+={0,2}$/.test(base64) || base64.length % 4 !== 0) return [];
  const fields: string[] = [];
  let rest = atob(base64);
  // Another spelling of the same bytes would outlive the withdrawal of the key.
  if (btoa(rest) !== base64) return [];
  while (rest !== '') {
    const end = 4 + [...rest.slice(0, 4)].reduce((length, byte) => length * 256 + byte.charCodeAt(0), 0);
    if (end > rest.length) return [];
    fields.push(rest.slice(4, end));
    rest = rest.slice(end);
  }
  return fields;
}
