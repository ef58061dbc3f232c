import { createHmac } from 'node:crypto';
import { sha256Of } from '../../text/sha256.js';

/** Link-local and transient; the last 32 bits spell "roof". */
export const MULTICAST_GROUP = 'ff12::726f:6f66';

interface Naming {
  prefix: string;
  domain: string;
}

/** What every cell name of a domain starts with. It does not depend on the key, so a wrong key can be diagnosed. */
export function cellPrefix({ prefix, domain }: Naming): string {
  return `${prefix}${sha256Of(`rooftop domain ${domain}`).slice(0, 4)}-`;
}

/** The cell in which radios without a plan wait for each other. */
export function rendezvousCell(mesh: Naming): string {
  return `${cellPrefix(mesh)}meet`;
}

/** A secret for one purpose, which tells nothing about the key or about the secrets for other purposes. */
export function deriveSecret(key: Uint8Array, purpose: string): Buffer {
  return createHmac('sha256', key).update(`rooftop ${purpose}`).digest();
}

export function routingSecret(key: Uint8Array): string {
  return deriveSecret(key, 'routing').toString('hex', 0, 16);
}

export function formatId(id: number): string {
  return id.toString(16).padStart(8, '0');
}

export function parseId(id: string): number {
  return parseInt(id, 16);
}
