import { join } from 'node:path';
import type { Interface, Radio, Radios } from '../../../netlink-binding/index.js';
import { messageOf } from '../../../text/input-error.js';
import type { Config } from '../../config/types.js';
import type { Input, RadioCard } from '../../protocol/io.js';
import { deriveSecret } from '../../protocol/names.js';
import type { Host } from '../host/host.js';
import { DoorFrames } from './door-frames.js';
import { cardRulesOf, enforce, quietChannels, type CardRules } from './lawful.js';
import type { Receiver } from './mesh-socket.js';
import { workRadio, type RadioEffect } from './radio-work.js';

export const RFKILL_CURES = {
  soft: 'it is switched off by rfkill; run "rfkill unblock wifi"',
  hard: 'it is switched off by rfkill in hardware; look for a switch, or a setting in the BIOS',
};

/** Soon enough to leave within the 10 s that the law allows, and rare enough for a long reply from the kernel. */
const LOOK_FOR_RADAR_MS = 4000;

interface Card {
  index: number;
  radio: Radio;
  /** As last read, for the mode in it. */
  known: (RadioCard & CardRules) | null;
  doubted: boolean;
  lookedAt: number;
  warnedOfDistance: boolean;
  /** Null without SAE. */
  door: DoorFrames | null;
  stopWatching(): void;
}

export interface CardListener {
  input(input: Extract<Input, { type: 'radar' | 'checked' }>): void;
  packet: Receiver;
  /** The radios should be described again. */
  rulesChanged(): void;
}

export function saePassword(mesh: Config['mesh'], secret: Buffer | null = null): string {
  return deriveSecret(secret ?? mesh.linkKey ?? mesh.keys[0], 'sae').toString('hex');
}

/** The wireless cards that are in use, and what each can do in this country. */
export class RadioCards {
  private readonly cards = new Map<string, Card>();
  /** The kernel's country when the rules were read; undefined if it is to be checked. */
  private country: string | null | undefined;
  private checkedCountry = false;
  private watchingRules = false;
  private linkSecret: Buffer | null = null;

  constructor(
    private readonly host: Host,
    private readonly radios: Radios,
    private readonly listener: CardListener,
  ) {}

  get(name: string): Radio | undefined {
    return this.cards.get(name)?.radio;
  }

  doorOf(name: string): DoorFrames | null {
    return this.cards.get(name)?.door ?? null;
  }

  /** Gives the SAE password that each radio will take at its next `tune`. */
  useLinkSecret(secret: Buffer): string {
    this.linkSecret = secret;
    return this.password;
  }

  /** Forgets the cards that are not among `links` under the same name. */
  keepOnly(links: Interface[]): void {
    for (const [name, { index, door, stopWatching }] of this.cards) {
      if (links.some((link) => link.name === name && link.index === index)) continue;
      stopWatching();
      door?.close();
      this.cards.delete(name);
    }
  }

  /** Another program, or a card that is plugged in, can change the country. */
  doubtCountry(): void {
    this.checkedCountry = false;
  }

  /** Whether it has fallen back to another mode since it was last described. */
  hasNewMode(name: string): boolean {
    const card = this.cards.get(name);
    return !!card?.known && card.known.mode !== card.radio.mode;
  }

  async work(effect: RadioEffect): Promise<Input> {
    const { config, log } = this.host;
    const card = this.cards.get(effect.interface);
    if (effect.type === 'scan' && card?.known && !card.known.partialScan) {
      // Such a scan also visits the channels that the agent did not ask for.
      const { channels } = card.known;
      const others = await quietChannels(config, card.radio, card.known).catch(() => channels);
      effect = { ...effect, quiet: [...effect.quiet, ...others] };
    }
    // No sooner, or a measurement would find the radio in no cell.
    if (effect.type === 'tune') card?.radio.setPassword(this.password);
    const answer = await workRadio(card?.radio, effect, log);
    if (answer.type === 'tuned' && answer.refused) this.doubtRules();
    if (answer.type === 'measured' && card && answer.tuning) await this.lookForRadar(card, answer.tuning.channel);
    return answer;
  }

  async setDistance(name: string, metres: number): Promise<void> {
    const card = this.cards.get(name);
    if (!card || (await card.radio.setDistance(metres)) || card.warnedOfDistance) return;
    card.warnedOfDistance = true;
    const harm = 'so links of more than a few hundred metres may be slow or fail';
    this.host.log(
      'warn',
      `${name}: the driver cannot set its ACK timeout, ${harm}; "rooftop doctor" names cards that can`,
    );
  }

  /** Throws the reason if the radio cannot be used now. */
  async describe(link: Interface): Promise<RadioCard> {
    const card = await this.open(link);
    await this.ensureCountry();
    const { mode } = card.radio;
    const wanted = this.host.config.interfaces.get(link.name)?.mode ?? 'auto';
    if (mode === null) {
      const modes = { auto: '802.11s or ad-hoc', mesh: '802.11s', adhoc: 'ad-hoc' }[wanted];
      throw new Error(`the card cannot do ${modes}; "rooftop doctor" says what it can do`);
    }
    if (mode !== 'mesh' && this.host.config.mesh.encryption === 'sae') {
      throw new Error('SAE encryption needs 802.11s, and this radio would run ad-hoc; use another card');
    }
    // rfkill takes an interface down, so one that is up need not be asked.
    const rfkill = link.flags.up ? null : await card.radio.rfkill();
    if (rfkill) throw new Error(RFKILL_CURES[rfkill]);
    const known = card.known?.mode === mode && !card.doubted ? card.known : await this.read(card, mode);
    if (known.channels.length === 0) throw new Error('it may not start a cell on any channel; set country in [mesh]');
    return known;
  }

  private get password(): string {
    return saePassword(this.host.config.mesh, this.linkSecret);
  }

  private async read(card: Card, mode: RadioCard['mode']): Promise<RadioCard> {
    const { config, log } = this.host;
    const { radio } = card;
    // Cleared first, so that a change during the reading leads to another.
    card.doubted = false;
    const rules = await radio.rules().catch((error: unknown) => {
      card.doubted = true;
      throw error;
    });
    const known = (card.known = { mode, ...cardRulesOf(rules), partialScan: radio.driver === 'nl80211' });
    const done = await enforce(config, radio, known).catch(messageOf);
    if (done) log('warn', done);
    return known;
  }

  private doubtRules(): void {
    for (const card of this.cards.values()) card.doubted = true;
    this.doubtCountry();
  }

  /** An event can be lost without a trace. */
  private async lookForRadar(card: Card, channel: number): Promise<void> {
    const onRadar = card.known?.rules.some((rule) => rule.channel === channel && rule.radar);
    if (!onRadar || performance.now() - card.lookedAt < LOOK_FOR_RADAR_MS) return;
    card.lookedAt = performance.now();
    await card.radio.lookForRadar().catch((error: unknown) => this.host.log('debug', messageOf(error)));
  }

  /** This fails while the kernel has no wireless stack, and is tried again with the next card. */
  private async watchRules(): Promise<void> {
    const changed = (): void => {
      this.doubtRules();
      this.listener.rulesChanged();
    };
    this.watchingRules ||= await this.radios.watchRules(changed).then(Boolean, () => false);
  }

  private async open({ name, index }: Interface): Promise<Card> {
    const known = this.cards.get(name);
    if (known) return known;
    const { mesh, node, interfaces } = this.host.config;
    const { driver, mode } = interfaces.get(name) ?? {};
    const sae =
      mesh.encryption === 'sae' ? { password: this.password, directory: join(node.runDir, 'wpa') } : undefined;
    const radio = await this.radios.open(name, { driver, mode, sae });
    const stopWatching = radio.watch((event) => this.listener.input({ ...event, interface: name }));
    const card = {
      index,
      radio,
      known: null,
      doubted: true,
      lookedAt: -Infinity,
      warnedOfDistance: false,
      door: sae ? new DoorFrames(radio, this.host.troubles, this.listener.packet) : null,
      stopWatching,
    };
    this.cards.set(name, card);
    await this.watchRules();
    this.doubtCountry();
    return card;
  }

  /** A country that cannot be set leaves the few channels that are legal everywhere, which beats no link. */
  private async ensureCountry(): Promise<void> {
    if (this.checkedCountry) return;
    this.checkedCountry = true;
    const wanted = this.host.config.mesh.country;
    let country = await this.radios.country().catch(() => null);
    try {
      if (wanted !== null && country !== wanted) await this.radios.setCountry(wanted);
      country = wanted ?? country;
      this.host.troubles.set('the country', null);
    } catch (error) {
      this.host.troubles.set('the country', messageOf(error));
    }
    if (country !== this.country) for (const card of this.cards.values()) card.doubted = true;
    this.country = country;
  }
}
