import { isSound, type Certificate } from '../../identity/certificate.js';
import { isSigned } from '../../identity/keys.js';
import type { Env } from '../env.js';
import type { Suspects } from './suspects.js';
import type { Standing, Trust } from './trust.js';

/** A node's word on the terms of one tunnel, and the proof of who it is. */
export interface Passport {
  certificate: Certificate;
  signature: string;
}

/** Decides, for the host, who may be at the far end of a tunnel. Where nodes share one key, that is whoever has it. */
export class Passports {
  constructor(
    private readonly env: Env,
    private readonly trust: Trust,
    private readonly suspects: Suspects,
  ) {}

  get charter(): Buffer | null {
    return this.trust.charter?.document ?? null;
  }

  /** The sender must have shown that it has the network's key. */
  offerCharter(document: Buffer): void {
    this.trust.takeCharter(document, true);
  }

  issue(terms: Buffer): Passport {
    return { certificate: this.trust.certificate!, signature: this.trust.sign('tunnel', terms) };
  }

  check({ certificate, signature }: Passport, terms: Buffer): Standing | 'self' {
    const { trust } = this;
    const { domain } = this.env.config.mesh;
    const isGenuine = isSigned({ purpose: 'tunnel', domain, bytes: terms }, certificate.signingKey, signature);
    if (!isGenuine || !isSound(certificate, domain)) return 'unsound';
    if (certificate.signingKey === trust.certificate!.signingKey) return 'self';
    const standing = trust.enforced ? trust.standingOf(certificate) : 'member';
    if (standing === 'unknown') this.suspects.keepWaiting(certificate);
    return standing;
  }

  /** Of a certificate that has passed `check` before. */
  stillAdmits(certificate: Certificate): boolean {
    return !this.trust.enforced || this.trust.standingOf(certificate) === 'member';
  }
}
