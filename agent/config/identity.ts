import { failAt, ValueError } from '../../text/place.js';
import { certificateCodec, isSound, type Certificate, type Credentials } from '../identity/certificate.js';
import { hexOf, Signer } from '../identity/keys.js';
import { decode, encode } from '../protocol/wire/codec.js';
import { parseKey } from './values.js';

const CURE = 'Put back what "rooftop init" wrote, or join again with "rooftop init --force --join".';

export function formatCertificate(certificate: Certificate): string {
  return encode(certificateCodec, certificate).toString('base64url');
}

export function parseCertificate(text: string): Certificate {
  const certificate = decode(certificateCodec, Buffer.from(text, 'base64url'));
  if (!certificate) throw new ValueError(`this is not a whole certificate. ${CURE}`);
  return certificate;
}

export const IDENTITY_KEYS = { private_key: parseKey, certificate: parseCertificate };

/** The values of `[identity]`. */
export function identityValues({ seed, certificate }: Credentials): Record<keyof typeof IDENTITY_KEYS, string> {
  return { private_key: hexOf(seed), certificate: formatCertificate(certificate) };
}

export function credentialsOf(
  { private_key: seed, certificate }: { private_key?: Uint8Array; certificate?: Certificate },
  { domain, operatorKey }: { domain: string; operatorKey: Uint8Array | null },
  where: string,
): Credentials | null {
  if (!seed && !certificate) return null;
  if (!seed || !certificate) failAt(where, `[identity] needs both private_key and certificate. ${CURE}`);
  if (!operatorKey) failAt(where, `a node with an identity needs operator_key in [mesh]. ${CURE}`);
  if (!isSound(certificate, domain)) failAt(where, `the certificate is damaged, or not for domain ${domain}. ${CURE}`);
  if (new Signer(seed).publicKey !== certificate.signingKey)
    failAt(where, `private_key is not the certificate's. ${CURE}`);
  return { seed, certificate };
}
