import {
  ALL_RIGHTS,
  fingerprintOf,
  introduce,
  isApproved,
  isSound,
  RIGHT,
  type Certificate,
  type Credentials,
} from '../../identity/certificate.js';
import { Charter } from '../../identity/charter.js';
import { openEnvelope, sealEnvelope, type Parcel } from '../../identity/envelope.js';
import { hexOf, Signer, tagOf, type Purpose } from '../../identity/keys.js';
import { formatIdentities, parseIdentities, type StoredIdentity } from '../../identity/stored.js';
import type { Env } from '../env.js';
import type { Decoder } from '../wire/decoder.js';
import { Keyring } from './keyring.js';

/** An `unknown` node has a sound certificate that the present operator has neither signed nor listed. */
export type Standing = 'member' | 'revoked' | 'unknown' | 'unsound';

/** What the other machines may know of who belongs. */
export type Authority = Readonly<Omit<Trust, 'become' | 'takeCharter' | 'takeEnvelope' | 'store'>>;

/** This node's own keys, and the newest charter. */
export class Trust {
  charter: Charter | null = null;
  /** Null until the node has an id. */
  certificate: Certificate | null = null;
  /** Names that an earlier charter revoked, and that the present one has never heard of. */
  overlooked: string[] = [];
  readonly keyring: Keyring;
  private keys: { seed: Uint8Array; signer: Signer } | null = null;
  /** Kept, since it takes two signatures to work out, and changes only with the charter or the certificate. */
  private ownStanding: Standing | null = null;
  private own: StoredIdentity['own'];
  private readonly others: StoredIdentity[];
  private stored: string | null;
  /** The operator's key in the config. */
  private readonly anchor: string | null;

  constructor(
    private readonly env: Env,
    private readonly decoder: Decoder,
    saved: string | null,
  ) {
    const { mesh, identity } = env.config;
    const all = saved === null ? [] : parseIdentities(saved);
    const mine = all.find(({ domain }) => domain === mesh.domain);
    this.others = all.filter((one) => one !== mine);
    this.stored = saved;
    this.own = identity ? null : (mine?.own ?? null);
    this.anchor = mesh.operatorKey && hexOf(mesh.operatorKey);
    const charter = mine?.charter ? Charter.open(Buffer.from(mine.charter, 'base64'), mesh.domain) : null;
    const sameKey = mesh.keys.some((key) => mine?.keys.includes(tagOf(key)));
    if (charter && (this.anchor ? charter.descendsFrom(this.anchor) : sameKey)) this.charter = charter;
    const secrets = this.charter ? mine!.secrets : [null];
    this.keyring = new Keyring(
      env,
      secrets.map((secret) => (secret === null ? null : Buffer.from(secret, 'hex'))),
    );
  }

  /** Whether nodes must prove who they are. Otherwise whoever holds the shared key may do anything. */
  get enforced(): boolean {
    return this.charter !== null || this.env.config.identity !== null;
  }

  get operatorKey(): string | null {
    return this.charter?.operatorKey ?? this.anchor;
  }

  /** Once it is certified, a node has no choice of id. */
  get certifiedId(): number | null {
    return this.env.config.identity?.certificate.grant.id ?? (this.charter && this.own?.id) ?? null;
  }

  get name(): string {
    return (this.enforced && this.certificate?.grant.name) || this.env.config.node.name;
  }

  get standing(): Standing {
    return this.enforced && this.certificate ? (this.ownStanding ??= this.standingOf(this.certificate)) : 'member';
  }

  get holdsSecret(): boolean {
    return this.charter?.namesSecret(this.keyring.newest.secret) ?? true;
  }

  may(right: keyof typeof RIGHT): boolean {
    return (this.rightsOf(this.certificate ?? undefined) & RIGHT[right]) !== 0;
  }

  standingOf(certificate: Certificate): Standing {
    const { charter, operatorKey, decoder } = this;
    const { domain } = this.env.config.mesh;
    if (!decoder.check(certificate, [domain], () => isSound(certificate, domain))) return 'unsound';
    if (charter?.revokes(certificate)) return 'revoked';
    if (this.listedRights(certificate) !== undefined) return 'member';
    const approves = (): boolean => isApproved(certificate, domain, operatorKey!);
    const approved = operatorKey && decoder.check(certificate.grant, [domain, operatorKey], approves);
    return approved ? 'member' : 'unknown';
  }

  /** Of a member. */
  rightsOf(certificate: Certificate | undefined): number {
    if (!this.enforced) return ALL_RIGHTS;
    return certificate ? (this.listedRights(certificate) ?? certificate.grant.rights) : 0;
  }

  sign(purpose: Purpose, bytes: Uint8Array): string {
    return this.keys!.signer.sign({ purpose, domain: this.env.config.mesh.domain, bytes });
  }

  /** The newest secret and the time until it is used, for one node. Null unless that is a member. */
  envelopeFor(certificate: Certificate): Buffer | null {
    const { secret, wait } = this.keyring.newest;
    if (!secret || !this.holdsSecret || this.standingOf(certificate) !== 'member') return null;
    return sealEnvelope({ secret, wait }, certificate.exchangeKey, this.freshSeed());
  }

  /** The node has an id, or a new one. */
  become(id: number): void {
    const { identity, node, mesh } = this.env.config;
    if (identity) return this.hold(identity);
    const seed = this.own?.id === id ? this.own.seed : hexOf(this.freshSeed());
    this.own = { seed, id, name: (this.charter && this.own?.name) || node.name };
    this.hold(introduce(id, this.own.name, mesh.domain, Buffer.from(seed, 'hex')));
  }

  /** Returns why not, if it is refused. A node that knows no operator believes the first from a `keyHolder`. */
  takeCharter(document: Buffer, keyHolder: boolean, envelope?: Buffer): string | null {
    const { env, charter: before, anchor } = this;
    if (before?.document.equals(document)) return null;
    if (!before && !anchor && !keyHolder) return 'this node knows no operator yet; give the order on a node, with sudo';
    const charter = Charter.open(document, env.config.mesh.domain);
    if (!charter || (anchor && !charter.descendsFrom(anchor)))
      return "it is not signed with this network's operator key";
    if (before && !charter.replaces(before)) return 'the network has a later charter, or another operator; try again';
    const sealed = envelope && this.unseal(envelope, charter);
    // If the first node lacked the secret, no node would ever have it.
    if (envelope && !sealed && !charter.namesSecret(this.keyring.newest.secret))
      return 'its secret is not for this node';
    const wasEnforced = this.enforced;
    const revoked = before?.terms.revoked.flatMap(({ name, before: serial }) => (serial > 0 ? name : [])) ?? [];
    this.overlooked = [...new Set([...this.overlooked, ...revoked])].filter((name) => !charter.mentions(name));
    this.charter = charter;
    this.ownStanding = null;
    env.log('info', `charter ${charter.terms.serial} is in force`);
    env.emit({ type: 'charter', first: !wasEnforced });
    if (sealed && !this.holdsSecret) this.keyring.add(sealed.secret, sealed.wait);
    // It has crossed the first revocation, and won.
    else if (!this.holdsSecret && charter.namesSecret(null)) this.keyring.add(null, 0);
    return null;
  }

  takeEnvelope(envelope: Buffer): void {
    const sealed = !this.holdsSecret && this.unseal(envelope, this.charter!);
    if (sealed) this.keyring.add(sealed.secret, sealed.wait);
  }

  store(): void {
    const { own, charter, env } = this;
    if (!own && !charter) return;
    const { domain, keys } = env.config.mesh;
    const secrets = this.keyring.secrets.map((secret) => secret && hexOf(secret));
    const mine = { domain, keys: keys.map(tagOf), own, charter: charter?.document.toString('base64') ?? null, secrets };
    const identity = formatIdentities([...this.others, mine]);
    if (identity !== this.stored) env.perform({ type: 'save-identity', identity });
    this.stored = identity;
  }

  private unseal(envelope: Buffer, charter: Charter): Parcel | null {
    const parcel = this.keys && openEnvelope(envelope, this.keys.seed);
    return parcel && charter.namesSecret(parcel.secret) ? parcel : null;
  }

  private hold({ seed, certificate }: Credentials): void {
    this.keys = { seed, signer: new Signer(seed) };
    this.certificate = certificate;
    this.ownStanding = null;
    this.store();
  }

  private listedRights(certificate: Certificate): number | undefined {
    return this.charter?.terms.members.length ? this.charter.rightsOf(fingerprintOf(certificate)) : undefined;
  }

  private freshSeed(): Buffer {
    return Buffer.from(Array.from({ length: 32 }, () => this.env.randomBits(8)));
  }
}
