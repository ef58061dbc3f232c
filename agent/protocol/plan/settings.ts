import { openSettings } from '../../settings/document.js';
import type { NetworkSettings } from '../../settings/types.js';
import type { Env } from '../env.js';
import type { Mesh } from '../linkstate/membership.js';
import type { SavedState } from '../saved-state.js';
import type { Authority } from '../trust/trust.js';

interface Held {
  document: Buffer;
  settings: NetworkSettings;
}

/** Holds the newest network-wide settings that the operator signed, and the ones to go back to. */
export class Settings {
  private held: Held[];
  /** A node whose record carries the newest document. */
  private carrier = 0;
  /** The serial of a document that cut nodes off. */
  undone: number;
  /** The operator's key that `held` is signed with. After a change of key they stand until any others come. */
  private key: string | null;

  constructor(
    private readonly env: Env,
    private readonly mesh: Mesh,
    private readonly trust: Authority,
    saved: SavedState['settings'] | undefined,
  ) {
    this.key = trust.operatorKey;
    this.held = (saved?.documents ?? []).flatMap((text) => this.open(Buffer.from(text, 'base64')) ?? []);
    this.undone = saved?.undone ?? 0;
  }

  get inForce(): Held | null {
    return this.held.find(({ settings }) => settings.serial !== this.undone) ?? null;
  }

  get serial(): number {
    return this.inForce?.settings.serial ?? 0;
  }

  get newest(): Held | null {
    return this.held[0] ?? null;
  }

  get newestSerial(): number {
    return this.held[0]?.settings.serial ?? 0;
  }

  /** Takes a document from the operator. Returns why not, if it is refused. */
  publish(document: Buffer): string | null {
    if (!this.trust.operatorKey) return 'this node has no operator_key in the [mesh] section of its config';
    const opened = this.open(document);
    if (!opened) return "the document is not signed with this network's operator key";
    if (opened.settings.serial <= this.newestSerial && this.key === this.trust.operatorKey) {
      return `the document has serial ${opened.settings.serial}, and the network is already at ${this.newestSerial}`;
    }
    this.env.emit({ type: 'publish', kind: 'settings', value: { document } });
    return null;
  }

  /** A node has flooded a document. */
  offered(origin: number, document: Buffer): void {
    if (this.held[0]?.document.equals(document)) {
      this.carrier = origin;
      return;
    }
    const opened = this.open(document);
    if (!opened) return;
    if (this.key !== this.trust.operatorKey) {
      this.held = [];
      this.undone = 0;
      this.key = this.trust.operatorKey;
    }
    // Two operators may pick the same serial, and all nodes must settle on the same one of their documents.
    if ((opened.settings.serial - this.newestSerial || document.compare(this.held[0].document)) < 0) return;
    this.carrier = origin;
    const fallback = this.held.find(
      ({ settings: { serial } }) => serial !== this.undone && serial < opened.settings.serial,
    );
    this.held = fallback ? [opened, fallback] : [opened];
    this.env.wake('settings');
    this.env.wake('fleet');
    this.env.log('info', `network-wide settings ${opened.settings.serial} are in force`);
    this.env.emit({ type: 'changed' });
  }

  /** Documents of a new operator may have come before the charter that names it. */
  followKey(): void {
    const { database } = this.mesh;
    for (const origin of this.key === this.trust.operatorKey ? [] : database.origins()) {
      const document = database.get(origin, 'settings')?.document;
      if (document) this.offered(origin, document);
    }
  }

  undo(serial: number): void {
    if (serial === 0 || serial !== this.newestSerial || serial === this.undone) return;
    this.undone = serial;
    this.env.wake('fleet');
    this.env.log('warn', `network-wide settings ${serial} cut nodes off, and have been undone`);
    this.env.emit({ type: 'changed' });
  }

  /** After a power cut no record carries the document, so one node or two flood it again for those that were off. */
  maintain(): void {
    if (this.held.length === 0) return;
    this.env.wake('settings');
    const { database, part } = this.mesh;
    const { uptime, random } = this.env;
    this.undo(database.get(part.planner, 'state')?.undoneSerial ?? 0);
    const { document } = this.held[0];
    if (database.get(this.carrier, 'settings')?.document.equals(document)) return;
    if (uptime > 5000 && random() * part.nodes.size < 1)
      this.env.emit({ type: 'publish', kind: 'settings', value: { document } });
  }

  save(): SavedState['settings'] {
    return { documents: this.held.map(({ document }) => document.toString('base64')), undone: this.undone };
  }

  private open(document: Buffer): Held | null {
    const { operatorKey } = this.trust;
    const settings =
      operatorKey && openSettings(document, Buffer.from(operatorKey, 'hex'), this.env.config.mesh.domain);
    return settings ? { document, settings } : null;
  }
}
