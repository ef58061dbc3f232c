import { put } from '../core/attributes.js';
import { tolerating } from '../core/errors.js';
import type { Place } from '../radio/place.js';
import { LINK } from '../rtnetlink/interfaces.js';
import { cellRequest } from './cell-request.js';
import { command, stateOf, type Card } from './client.js';
import { ATTRIBUTE, COMMAND, INTERFACE_TYPE, MESH_CONFIG } from './numbers.js';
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
 * A second interface on a radio's card, for radar channels only. Outside ETSI the kernel forgets a check the moment that
 * nothing beacons on the channel, so this one does while the radio changes cells; the card listens for radar throughout.
 */
export class Companion {
  readonly name: string;

  constructor(private readonly card: Card) {
    this.name = companionName(card.index);
  }

  /** Makes it if need be, and brings it up. */
  async raise(): Promise<Card> {
    const { card, name } = this;
    if (!(await this.find())) {
      const type = put.u32(ATTRIBUTE.type, INTERFACE_TYPE.mesh);
      await command(card, COMMAND.newInterface, [put.text(ATTRIBUTE.name, name), type]);
    }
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

  /** Takes it off the air. */
  async rest(): Promise<void> {
    await tolerating(['ENODEV'], this.card.links.change(this.name, { up: false }));
  }

  async remove(): Promise<void> {
    const companion = await this.find();
    if (companion) await command(companion, COMMAND.deleteInterface);
  }

  private async find(): Promise<Card | null> {
    const index = await tolerating(['ENODEV'], this.card.links.index(this.name));
    return index === null ? null : { ...this.card, name: this.name, index };
  }
}
