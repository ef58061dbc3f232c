import { chooseAccessMoves } from '../../topology/access/channels.js';
import type { AccessPlace } from '../../topology/access/place.js';
import { accessOwners, accessSiteOf } from '../../topology/access/site.js';
import { can, CAPABILITY } from '../../topology/capabilities.js';
import { KIND, type AccessMove, type AccessRadioRecord } from '../../topology/records.js';
import type { Env } from '../env.js';
import type { AccessInfo } from '../io.js';
import type { Mesh } from '../linkstate/membership.js';
import { assumedShare } from '../measure/airtime.js';

const REVIEW_EVERY = 10_000;
/** A switch that is undone is over by then. */
const GAIN_LASTS = 40_000;
/** Nodes that choose for themselves wait up to this much longer, so that two seldom move to one channel together. */
const STAGGER = 60_000;

const keyOf = ({ node, radio, channel }: AccessMove): string => `${node} ${channel} ${radio}`;

/**
 * Gives this node's access radios their channels. As the planner it also chooses those of all others. That is apart
 * from the mesh's plan: a move cuts no node off, so it needs no switch and no trial.
 */
export class Access {
  private radios: AccessInfo[] = [];
  /** When each move that is worth making will have been so for long enough. */
  private ripeAt = new Map<string, number>();
  private reviewAt = -Infinity;
  /** What it has asked of other nodes, as the planner. */
  private moves: AccessMove[] = [];

  constructor(
    private readonly env: Env,
    private readonly mesh: Mesh,
  ) {}

  set(radios: AccessInfo[]): void {
    this.radios = radios.map((radio) => {
      const held = this.radios.find(({ name }) => name === radio.name)?.channel ?? radio.channel;
      return { ...radio, channel: held !== null && radio.channels.includes(held) ? held : null };
    });
    this.radios.forEach((radio) => this.tell(radio));
    this.env.wake('access');
  }

  run(): void {
    const { env } = this;
    const { database, part } = this.mesh;
    const leads = part.planner === env.id;
    const isLed = !leads && can(database, part.planner, CAPABILITY.access);
    if (isLed) database.get(part.planner, 'access')?.moves.forEach((move) => this.take(move, 'the planner'));
    if (!leads) this.moves = [];
    this.publish();
    if (this.radios.some(({ channel }) => channel === null)) {
      const isNew = ({ node, channel }: AccessPlace): boolean => node === env.id && channel === null;
      for (const move of chooseAccessMoves(accessSiteOf(database, part.nodes), isNew)) this.take(move, 'this node');
    }
    if (isLed) this.ripeAt.clear();
    else if (env.now >= this.reviewAt) this.review(leads);
    this.publish();
    if (this.radios.length > 0 || (leads && database.changes[KIND.access] > 0)) {
      env.wake('access', isLed ? env.now + REVIEW_EVERY : this.reviewAt);
    }
  }

  private review(leads: boolean): void {
    const { env, mesh } = this;
    this.reviewAt = env.now + REVIEW_EVERY + 10 * mesh.pace;
    const site = leads || this.radios.length > 0 ? accessSiteOf(mesh.database, mesh.part.nodes) : [];
    const worthwhile = chooseAccessMoves(site, ({ node }) => leads || node === env.id);
    const wait = (): number => GAIN_LASTS + (leads ? 0 : STAGGER * env.random());
    this.ripeAt = new Map(worthwhile.map(keyOf).map((key) => [key, this.ripeAt.get(key) ?? env.now + wait()]));
    const ripe = worthwhile.filter((move) => env.now >= this.ripeAt.get(keyOf(move))!);
    for (const move of ripe) this.take(move, leads ? 'the planner' : 'this node');
    this.moves = ripe.filter(({ node }) => node !== env.id);
  }

  /** A radio keeps to its lawful channels, whatever a planner says. */
  private take({ node, radio: name, channel }: AccessMove, chooser: string): void {
    const radio = this.radios.find((each) => each.name === name);
    if (node !== this.env.id || !radio?.channels.includes(channel) || radio.channel === channel) return;
    if (radio.channel !== null)
      this.env.log('info', `${chooser} moves ${name} from channel ${radio.channel} to ${channel}`);
    radio.channel = channel;
    this.tell(radio);
  }

  private tell({ name, channel }: AccessInfo): void {
    if (channel !== null) this.env.perform({ type: 'access-channel', radio: name, channel });
  }

  private publish(): void {
    const { env, moves } = this;
    const hasNews = this.radios.length > 0 || moves.length > 0;
    if (!hasNews && !this.mesh.database.get(env.id, 'access')) return;
    env.emit({ type: 'publish', kind: 'access', value: hasNews ? { radios: this.describe(), moves } : null });
  }

  /** What a radio heard as it started may turn out later to be another node's. */
  private describe(): AccessRadioRecord[] {
    const { id, cellPrefix } = this.env;
    const ownerOf = accessOwners(this.mesh.database);
    return this.radios.map(({ name, mac, channels, channel, heard }) => {
      const foreign = heard.filter(({ essid, bssid }) => !essid.startsWith(cellPrefix) && !ownerOf(bssid));
      const busy = channels.map((one) => ({ channel: one, share: assumedShare(foreign, one) }));
      const hears = [...new Set(heard.flatMap(({ bssid }) => ownerOf(bssid) ?? []))].filter((node) => node !== id);
      return { name, mac, channels, channel, busy: busy.filter(({ share }) => share > 0), hears };
    });
  }
}
