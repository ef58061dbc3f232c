import type { Assignment } from '../../topology/plan.js';
import { KIND, MAX_RADIOS } from '../../topology/records.js';
import type { Env } from '../env.js';
import type { InterfaceInfo } from '../io.js';
import type { Mesh } from '../linkstate/membership.js';
import type { Neighbourhood } from '../neighbour/neighbourhood.js';
import type { SavedState } from '../saved-state.js';
import type { Outbox } from '../wire/outbox.js';
import { sameTuning } from './driver.js';
import { LAWFUL_ABSENCE } from './radar-bans.js';
import { Radio } from './radio.js';
import { slotsFor } from './slots.js';

const MAC_CHECK_EVERY = 20_000;

/** Follows the interfaces that come and go, and keeps their MAC addresses apart. */
export class Radios {
  all: readonly Radio[] = [];
  private readonly addresses = new Map<string, string | null>();
  private readonly readdressed = new WeakSet<Radio>();
  private checked = { at: 0, changes: 0 };

  constructor(
    private readonly env: Env,
    private readonly mesh: Mesh,
    private readonly outbox: Outbox,
    readonly cards: SavedState['cards'],
    /** There is no telling how long ago that was, so the absence starts again. */
    private readonly savedRadar: NonNullable<SavedState['radar']>,
  ) {}

  get neighbourhoods(): Neighbourhood[] {
    return this.all.map(({ neighbours }) => neighbours);
  }

  get allWired(): boolean {
    return this.all.every(({ wired }) => wired);
  }

  get radar(): SavedState['radar'] {
    const met = this.all.map(({ slot, spectrum }) => ({ slot, channels: spectrum.radar.closed(this.env.now) }));
    return met.some(({ channels }) => channels.length > 0) ? met : undefined;
  }

  at(slot: number): Radio | undefined {
    return this.all.find((radio) => radio.slot === slot);
  }

  named(name: string): Radio | undefined {
    return this.all.find(({ info }) => info.name === name);
  }

  hasMac(mac: string): boolean {
    return this.all.some(({ info }) => info.mac === mac);
  }

  /** Returns the radios that are new. */
  update(interfaces: InterfaceInfo[]): Radio[] {
    const { env, outbox, all: before } = this;
    const radios = [...slotsFor(interfaces.slice(0, MAX_RADIOS), this.cards)].map(([info, slot]) => {
      const old = before.find((radio) => radio.slot === slot && radio.name === info.name);
      const radio =
        old?.mac === info.mac && old.info.radio?.mode === info.radio?.mode ? old : new Radio(env, outbox, slot, info);
      // Neighbours learn a card's address when they challenge it.
      if (old && radio !== old) outbox.renewSession();
      radio.address = this.addresses.get(info.name) ?? null;
      radio.describe(info);
      if (radio !== old) this.recallRadar(radio, old);
      else radio.steer();
      return radio;
    });
    this.all = radios.sort((a, b) => a.slot - b.slot);
    for (const radio of before.filter((old) => !radios.includes(old))) {
      env.log('warn', `${radio.name} is gone`);
      radio.address = null;
      radio.neighbours.leave(null);
      for (const peer of radio.neighbours.all) env.emit({ type: 'forgotten', slot: radio.slot, peer });
    }
    for (const radio of radios) {
      if (radios.some(({ slot, mac }) => slot < radio.slot && mac === radio.mac)) this.readdress(radio);
    }
    return radios.filter((radio) => !before.includes(radio));
  }

  setAddress(name: string, address: string | null): void {
    if (address === null) this.addresses.delete(name);
    else this.addresses.set(name, address);
    const radio = this.named(name);
    if (!radio || radio.address === address) return;
    radio.address = address;
    this.env.emit({ type: 'arrived', slot: radio.slot });
  }

  /** Hands each radio its share of an assignment. `onTrial` gives those that it moves a way back. */
  assign(assignment: Assignment | null, onTrial: boolean): void {
    for (const radio of this.all) {
      const post = assignment?.radios.find(({ slot }) => slot === radio.slot) ?? null;
      const { tuned, placement } = radio;
      const moves = onTrial && post?.channel && !sameTuning({ cell: post.cell, channel: post.channel }, tuned);
      const previous = radio.neighbours.linked ? tuned : placement.name === 'trial' ? placement.previous : null;
      radio.place({ type: 'assign', post, moved: moves ? previous : undefined });
    }
  }

  /** Of two radios in the mesh with one MAC address, the one on the node with the higher id changes. */
  checkMacs(): void {
    const { database, part } = this.mesh;
    const { now, id } = this.env;
    const changes = database.changes[KIND.info];
    if (now - this.checked.at < MAC_CHECK_EVERY || changes === this.checked.changes) return;
    this.checked = { at: now, changes };
    // Where a record may lie, only a newcomer moves for one. Others wait until a scan shows the other card.
    const own = database.get(id, 'state');
    if (own?.trust && own.assignment) return;
    for (const node of part.nodes) {
      const goesFirst = node < id || (own?.trust && database.get(node, 'state')?.assignment);
      for (const { mac } of (goesFirst && database.get(node, 'info')?.radios) || []) {
        for (const radio of this.all) if (radio.mac === mac) this.readdress(radio);
      }
    }
  }

  private recallRadar({ slot, spectrum }: Radio, old: Radio | undefined): void {
    const { now, uptime } = this.env;
    const saved = uptime < LAWFUL_ABSENCE ? this.savedRadar.find((met) => met.slot === slot)?.channels : [];
    spectrum.radar.meet(old?.spectrum.radar.closed(now) ?? saved ?? [], now);
    spectrum.review();
  }

  readdress(radio: Radio): void {
    if (radio.wired || this.readdressed.has(radio)) return;
    this.readdressed.add(radio);
    const { env } = this;
    const octets = Array.from({ length: 5 }, () => env.randomBits(8).toString(16).padStart(2, '0'));
    const mac = ['02', ...octets].join(':');
    env.log('warn', `${radio.name} shares the MAC address ${radio.mac} with another card; changing to ${mac}`);
    env.perform({ type: 'set-mac', interface: radio.name, mac });
  }
}
