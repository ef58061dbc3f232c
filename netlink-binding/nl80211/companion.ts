import { put } from '../core/attributes.js';
import { tolerating } from '../core/errors.js';
import { frequencyOf } from '../radio/channels.js';
import type { Place } from '../radio/place.js';
import { LINK } from '../rtnetlink/interfaces.js';
import { cellRequest } from './cell-request.js';
import { command, stateOf, type Card } from './client.js';
import { ATTRIBUTE, CHANNEL_TYPE, COMMAND, INTERFACE_TYPE, MESH_CONFIG } from './numbers.js';
import type { Wiphy } from './wiphy.js';

const PREFIX = 'rt-aux';
const NO_PEERS = put.nested(ATTRIBUTE.meshConfig, [
  put.u16(MESH_CONFIG.maxPeers, 0),
  put.u8(MESH_CONFIG.opensPeerings, 0),
]);

export function isCompanion(name: string): boolean {
  return new RegExp(`^${PREFIX}\\d+$`).test(name);
}

/** That of the second interface on the card whose first has this index. An access radio has one too, for guests. */
export function companionName(index: number): string {
  return `${PREFIX}${index}`;
}

/** Local, and different only in the first byte, which is all that some cards can tell apart. */
export function companionAddress(mac: string): string {
  return ((parseInt(mac, 16) | 0x2) ^ 0x4).toString(16).padStart(2, '0') + mac.slice(2);
}

/**
 * A second interface on a radio's card. A mesh radio has one for radar channels only. Outside ETSI the kernel forgets a
 * check the moment that nothing beacons on the channel, so this one does while the radio changes cells; the card listens
 * for radar throughout.
 */
export class Companion {
  readonly name: string;

  constructor(private readonly card: Card) {
    this.name = companionName(card.index);
  }

  /** Makes it if need be, and brings it up. */
  async raise(): Promise<Card> {
    const { card, name } = this;
    if (!(await this.find())) await this.make(INTERFACE_TYPE.mesh);
    if (!(await card.links.get(name)).flags.up) {
      const mac = Buffer.from(companionAddress((await stateOf(card)).mac(ATTRIBUTE.mac)!).replaceAll(':', ''), 'hex');
      await card.links.change(name, { up: true }, [put.bytes(LINK.mac, mac)]);
    }
    return (await this.find())!;
  }

  /** Whether it now holds the channel. It cannot while the radio is on another, and some cards have no room for it. */
  async hold(wiphy: Wiphy, place: Place): Promise<boolean> {
    try {
      const request = cellRequest(wiphy, 'mesh', { ...place, cell: this.name });
      await command(await this.raise(), COMMAND.joinMesh, [...request, NO_PEERS]);
      return true;
    } catch {
      return false;
    }
  }

  /**
   * Makes it anew, for hostapd's second network. hostapd 2.10 names no channel for that, and Linux 6.1 would then take
   * the one that the first network began on, and refuse it if that has moved since.
   */
  async makeAccessPoint(channel: number, ht: boolean): Promise<void> {
    await this.remove();
    await command(await this.make(INTERFACE_TYPE.accessPoint), COMMAND.setWiphy, [
      put.u32(ATTRIBUTE.frequency, frequencyOf(channel)),
      put.u32(ATTRIBUTE.channelType, ht ? CHANNEL_TYPE.ht20 : CHANNEL_TYPE.legacy),
    ]);
  }

  /** Takes it off the air. */
  async rest(): Promise<void> {
    await tolerating(['ENODEV'], this.card.links.change(this.name, { up: false }));
  }

  async remove(): Promise<void> {
    const companion = await this.find();
    if (companion) await command(companion, COMMAND.deleteInterface);
  }

  private async make(type: number): Promise<Card> {
    const { card, name } = this;
    await command(card, COMMAND.newInterface, [put.text(ATTRIBUTE.name, name), put.u32(ATTRIBUTE.type, type)]);
    return { ...card, name, index: await card.links.index(name) };
  }

  private async find(): Promise<Card | null> {
    const index = await tolerating(['ENODEV'], this.card.links.index(this.name));
    return index === null ? null : { ...this.card, name: this.name, index };
  }
}
