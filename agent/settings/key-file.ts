import { createPrivateKey } from 'node:crypto';
import { writeFileSync } from 'node:fs';
import { InputError, messageOf } from '../../text/input-error.js';
import { readText } from '../../text/read-text.js';
import { generateOperatorKey, pemOf, publicKeyOf, type OperatorKey } from './operator-key.js';

/** An Ed25519 key in PEM takes 119 bytes. */
const MAX_KEY_FILE_BYTES = 16_384;

export function createKeyFile(file: string): OperatorKey {
  const key = generateOperatorKey();
  try {
    writeFileSync(file, pemOf(key), { flag: 'wx', mode: 0o600, flush: true });
  } catch (error) {
    const exists = (error as NodeJS.ErrnoException).code === 'EEXIST';
    throw new InputError(
      exists
        ? `${file} already exists, and nodes may trust the key in it. Choose another file name.`
        : `Cannot write ${file}: ${messageOf(error)}`,
    );
  }
  return key;
}

export function readKeyFile(file: string): OperatorKey {
  const cure = 'Give the file that "rooftop init --operator-key" or "rooftop settings keygen" made.';
  const privateKey = parsePem(readText(file, { maxBytes: MAX_KEY_FILE_BYTES, what: 'operator key' }));
  if (!privateKey) throw new InputError(`${file} is not an unencrypted Ed25519 private key. ${cure}`);
  return { privateKey, publicKey: publicKeyOf(privateKey) };
}

function parsePem(pem: string): Buffer | null {
  try {
    // An empty passphrase makes an encrypted key fail, where OpenSSL would prompt.
    const { crv, d } = createPrivateKey({ key: pem.trim(), passphrase: '' }).export({ format: 'jwk' });
    return crv === 'Ed25519' && d ? Buffer.from(d, 'base64url') : null;
  } catch {
    return null;
  }
}
