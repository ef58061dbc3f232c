// A settings document is: the four bytes "RTS" 0x01, the settings as UTF-8 JSON, and an Ed25519 signature of both.
import { sign, verify } from 'node:crypto';
import { InputError } from '../../text/input-error.js';
import { signingKey, verifyingKey } from './operator-key.js';
import type { NetworkSettings } from './types.js';
import { validateSettings } from './validate.js';

export { generateOperatorKey } from './operator-key.js';

/** Room for about a hundred pins and blocks, yet only a few datagrams to flood. */
const MAX_DOCUMENT_BYTES = 4096;

const HEADER = Buffer.from('RTS\x01', 'latin1');
const SIGNATURE_BYTES = 64;

/**
 * Throws an InputError if the settings are invalid or too large. Naming the `domain` keeps the document from being
 * replayed into another network of the same operator.
 */
export function signSettings(settings: NetworkSettings, privateKey: Uint8Array, domain?: string): Buffer {
  const body = JSON.stringify({ domain, ...validateSettings({ ...settings }) });
  const signed = Buffer.concat([HEADER, Buffer.from(body)]);
  const size = signed.length + SIGNATURE_BYTES;
  if (size > MAX_DOCUMENT_BYTES) {
    const keys = settings.sshKeys?.length ? ' An Ed25519 SSH key takes far less room than an RSA key.' : '';
    const splash = settings.publicWifi?.splash ? " The splash page's text and its devices to skip count too." : '';
    throw new InputError(
      `These settings take ${size} bytes, and the limit is ${MAX_DOCUMENT_BYTES}. Move some pins or blocks to the nodes' configs, or give fewer houses a limit of their own.${keys}${splash}`,
    );
  }
  return Buffer.concat([signed, sign(null, signed, signingKey(privateKey))]);
}

/** Null for anything unsigned, wrongly signed, invalid or made for a domain other than `domain`. Never throws. */
export function openSettings(document: Buffer, publicKey: Uint8Array, domain?: string): NetworkSettings | null {
  if (!isWellFramed(document)) return null;
  try {
    const signed = document.subarray(0, -SIGNATURE_BYTES);
    if (!verify(null, signed, verifyingKey(publicKey), document.subarray(-SIGNATURE_BYTES))) return null;
  } catch {
    return null;
  }
  return peekSettings(document, domain);
}

/** Reads a document without checking its signature: for showing what a node reports, never for acting on it. */
export function peekSettings(document: Buffer, domain?: string): NetworkSettings | null {
  if (!isWellFramed(document)) return null;
  try {
    const fields = JSON.parse(document.toString('utf8', HEADER.length, document.length - SIGNATURE_BYTES));
    if (domain !== undefined && fields.domain !== undefined && fields.domain !== domain) return null;
    return validateSettings(fields);
  } catch {
    return null;
  }
}

function isWellFramed(document: Buffer): boolean {
  return (
    document.length > HEADER.length + SIGNATURE_BYTES &&
    document.length <= MAX_DOCUMENT_BYTES &&
    HEADER.equals(document.subarray(0, HEADER.length))
  );
}
