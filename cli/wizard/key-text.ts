// The operator's key as text, on its way to and from the phone. The node never stores it.
import { createPrivateKey } from 'node:crypto';
import { hexOf } from '../../agent/identity/keys.js';
import { generateOperatorKey, pemOf, publicKeyOf, type OperatorKey } from '../../agent/settings/operator-key.js';
import { ValueError } from '../../text/place.js';
import type { KeyFile } from '../../web/installer/types.js';

/** The file is named after the public key, so that one from an abandoned set-up is not taken for it. */
export function newKeyFile(): KeyFile {
  const key = generateOperatorKey();
  return { name: `operator-${hexOf(key.publicKey).slice(0, 8)}.key`, text: pemOf(key) };
}

/** Forgives what a notes app does to PEM: other line breaks, other dashes, and words around it. */
export function parseKeyText(text: string): OperatorKey {
  const body = /BEGIN\s+PRIVATE\s+KEY(.*?)END\s+PRIVATE\s+KEY/s.exec(text)?.[1] ?? text;
  const der = Buffer.from(body.replace(/[^A-Za-z\d+/]/g, ''), 'base64');
  try {
    const { crv, d } = createPrivateKey({ key: der, format: 'der', type: 'pkcs8' }).export({ format: 'jwk' });
    const privateKey = Buffer.from(d ?? '', 'base64url');
    if (crv === 'Ed25519') return { privateKey, publicKey: publicKeyOf(privateKey) };
  } catch {
    // It is refused below.
  }
  throw new ValueError("This is not an operator's key. Choose the file that you kept when the network was started.");
}
