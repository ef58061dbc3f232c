import type { Certificate } from '../../identity/certificate.js';
import { isSigned } from '../../identity/keys.js';
import type { Env } from '../env.js';
import type { Mesh } from '../linkstate/membership.js';
import type { Messages, Voucher } from '../wire/messages.js';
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
  calledSecondAt = -Infinity;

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
    const boot = this.mesh.database.get(this.env.id, 'info')?.boot ?? 0;
    return { certificate: this.trust.certificate!, signature: this.trust.sign('reply', textOf(encounter)), boot };
  }

  /** A neighbour says that another node has this one's certificate. */
  calledSecond(): void {
    this.calledSecondAt = this.env.now;
    this.env.emit({ type: 'changed' });
  }

  judge(encounter: Encounter, { voucher, mac }: Messages['reply']): 'admitted' | 'refused' | 'second' {
    if (!this.isStrict) return 'admitted';
    if (!voucher) return 'refused';
    const { certificate, signature } = voucher;
    const { id } = certificate.grant;
    // The database holds only members' certificates.
    const isKnown = JSON.stringify(this.mesh.database.get(id, 'certificate')) === JSON.stringify(certificate);
    const standing = isKnown ? 'member' : this.trust.standingOf(certificate);
    if (standing === 'unknown') this.suspects.keepWaiting(certificate);
    const statement = { purpose: 'reply', domain: this.env.config.mesh.domain, bytes: textOf(encounter) } as const;
    if (standing !== 'member' || !isSigned(statement, certificate.signingKey, signature)) return 'refused';
    if (id === encounter.node && !this.isSecond(voucher, mac)) return 'admitted';
    this.suspects.accuse(id, id === encounter.node ? 'twin' : 'posing');
    this.suspects.noteOutsider(mac);
    return id === encounter.node ? 'second' : 'refused';
  }

  stillAdmits(certificate: Certificate): boolean {
    return this.trust.standingOf(certificate) === 'member';
  }

  /** A join code or a disk serves for a node's replacement, but not for another box while the first is in reach. */
  private isSecond({ certificate: { grant, signingKey }, boot }: Voucher, mac: string): boolean {
    const { database, part } = this.mesh;
    const [known, info] = [database.get(grant.id, 'certificate'), database.get(grant.id, 'info')];
    if (grant.id === this.env.id || !part.nodes.has(grant.id) || !known || !info) return false;
    // Other cards alone may be new ones, and another run alone a restart.
    const isCopy = boot !== 0 && boot !== info.boot && !info.radios.some((radio) => radio.mac === mac);
    return isCopy || known.signingKey !== signingKey;
  }
}
