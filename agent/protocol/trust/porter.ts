import type { Certificate } from '../../identity/certificate.js';
import { isSigned } from '../../identity/keys.js';
import type { Env } from '../env.js';
import type { Mesh } from '../linkstate/membership.js';
import type { Voucher } from '../wire/messages.js';
import type { Suspects } from './suspects.js';
import type { Authority } from './trust.js';

/** One answer to one challenge, as both ends see it. */
export interface Encounter {
  nonce: string;
  challenger: number;
  node: number;
  slot: number;
  session: number;
  address: string;
}

export function textOf({ nonce, challenger, node, slot, session, address }: Encounter): Buffer {
  return Buffer.from([nonce, challenger, node, slot, session, address].join(' '));
}

/** Where nodes have identities, a neighbour must also sign its answer to the gate's challenge. */
export class Porter {
  constructor(
    private readonly env: Env,
    private readonly mesh: Mesh,
    private readonly trust: Authority,
    private readonly suspects: Suspects,
  ) {}

  get isStrict(): boolean {
    return this.trust.enforced;
  }

  get name(): string {
    return this.trust.name;
  }

  vouch(encounter: Encounter): Voucher {
    return { certificate: this.trust.certificate!, signature: this.trust.sign('reply', textOf(encounter)) };
  }

  admits(encounter: Encounter, voucher: Voucher | null | undefined): boolean {
    if (!this.isStrict) return true;
    if (!voucher) return false;
    const { database, part } = this.mesh;
    const { certificate, signature } = voucher;
    const { id } = certificate.grant;
    const known = database.get(id, 'certificate');
    // The database holds only members' certificates.
    const standing =
      JSON.stringify(known) === JSON.stringify(certificate) ? 'member' : this.trust.standingOf(certificate);
    if (standing === 'unknown') this.suspects.keepWaiting(certificate);
    const statement = { purpose: 'reply', domain: this.env.config.mesh.domain, bytes: textOf(encounter) } as const;
    if (standing !== 'member' || !isSigned(statement, certificate.signingKey, signature)) return false;
    // A join code serves for a node's replacement, but not for a second node beside it.
    const isSecond = id !== this.env.id && part.nodes.has(id) && known && known.signingKey !== certificate.signingKey;
    if (id === encounter.node && !isSecond) return true;
    this.suspects.accuse(id, id === encounter.node ? 'twin' : 'posing');
    return false;
  }

  stillAdmits(certificate: Certificate): boolean {
    return this.trust.standingOf(certificate) === 'member';
  }
}
