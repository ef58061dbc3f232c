import { parseOrder } from '../../identity/charter.js';
import type { TrustReport } from '../../topology/records.js';
import type { Env } from '../env.js';
import type { Mesh } from '../linkstate/membership.js';
import type { Radio } from '../radio/radio.js';
import type { Decoder } from '../wire/decoder.js';
import { Censor } from './censor.js';
import { Deeds } from './deeds.js';
import { Door } from './door.js';
import { Inspector } from './inspector.js';
import { Passports } from './passports.js';
import { Porter } from './porter.js';
import { Suspects } from './suspects.js';
import { Trust } from './trust.js';

const STANDINGS = {
  member: [],
  revoked: ['the operator has revoked this node. It needs a new join code, or "rooftop identity restore"'],
  unknown: ['the operator has not admitted this node. Ask for "rooftop identity admit", or for a join code of its own'],
  unsound: ['its certificate is damaged, or from another network. It needs a new join code'],
};

/** A node that is kept out calls on its neighbours only now and then. */
const TWIN_REMEMBERED = 900_000;

/** The machines that decide whom to believe. */
export class Guard {
  readonly trust: Trust;
  readonly suspects: Suspects;
  readonly door: Door;
  readonly porter: Porter;
  readonly passports: Passports;
  readonly inspector: Inspector;
  readonly deeds: Deeds;
  readonly censor: Censor;

  constructor(
    private readonly env: Env,
    private readonly mesh: Mesh,
    decoder: Decoder,
    saved: string | null,
  ) {
    const trust = (this.trust = new Trust(env, decoder, saved));
    const suspects = (this.suspects = new Suspects(env));
    this.door = new Door(env, trust, suspects);
    this.porter = new Porter(env, mesh, trust, suspects);
    this.passports = new Passports(env, trust, suspects);
    this.inspector = new Inspector(env, mesh.database, { trust, suspects, decoder });
    this.deeds = new Deeds(env, mesh, trust, decoder);
    this.censor = new Censor(mesh.database, trust, this.deeds);
  }

  /** Gives why not, null if the order was taken, and undefined for a document of another kind. */
  takeOrder(bytes: Buffer, keyHolder: boolean): string | null | undefined {
    const order = parseOrder(bytes);
    if (!order) return undefined;
    const refusal = this.trust.takeCharter(order.document, keyHolder, order.envelope);
    return refusal && `the order was refused: ${refusal}`;
  }

  charterChanged(radios: readonly Radio[]): void {
    this.suspects.charterChanged();
    this.passOn(radios);
  }

  /** With `switched`, another secret is in use from now on. */
  secretsChanged(radios: readonly Radio[], switched: boolean): void {
    if (switched && this.env.config.mesh.encryption === 'sae') for (const radio of radios) radio.rekey();
    this.passOn(radios);
  }

  report(): TrustReport | null {
    const { enforced, charter, holdsSecret } = this.trust;
    return enforced ? { serial: charter?.terms.serial ?? 0, holdsSecret, ...this.suspects.review() } : null;
  }

  /** `silentUntil` is the end of its silence as a twin. */
  troubles(silentUntil: number): string[] {
    const { trust, env } = this;
    const { name, gateway } = env.config.node;
    if (!trust.enforced) return [];
    const twinUntil = Math.max(
      silentUntil,
      this.mesh.part.nodes.size === 1 ? this.porter.calledSecondAt + TWIN_REMEMBERED : -Infinity,
    );
    if (env.now < twinUntil) env.wake('describe', twinUntil);
    return [
      ...STANDINGS[trust.standing],
      env.now < twinUntil &&
        'another node has the same certificate, so this one is kept out. It needs its own join code',
      name !== trust.name &&
        `its config calls it ${name}, but it is certified as ${trust.name}. A new name takes a new join code`,
      gateway && !trust.may('gateway') && 'it may not be a gateway until the operator runs "rooftop identity allow"',
      ...trust.overlooked.map((node) => `two orders crossed, and the revocation of ${node} was lost. Revoke it again`),
    ].filter((trouble) => trouble !== false);
  }

  /** Stores what this node now knows, and offers it at every door. */
  private passOn(radios: readonly Radio[]): void {
    this.trust.store();
    for (const radio of radios) this.door.stir(radio, true);
  }
}
