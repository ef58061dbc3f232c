// When a peer leaves and returns, mac80211 keeps its old block-ack sessions, and mistakes the request for a new one
// for a repeat. The peer numbers its frames from zero again, so up to 2,048 of them are dropped as old, while multicast,
// and with it every hello, gets through. With SAE, wpa_supplicant starts each peer afresh by itself.
import { setTimeout as sleep } from 'node:timers/promises';
import { put, type Attributes } from '../core/attributes.js';
import { cellAddress } from '../radio/cell-address.js';
import { command, dump, stateOf, type Card, type Nl80211 } from './client.js';
import { isSilent } from './measurements.js';
import { ATTRIBUTE, COMMAND, PEERING_ESTABLISHED, STATION } from './numbers.js';

/** The traffic classes that are aggregated: all but voice. */
const TRAFFIC_IDS = [0, 1, 2, 3, 4, 5];
/** At once. More new peers than a real cell has are forged beacons, which must not hold up other requests. */
const MAX_GREETINGS = 32;
/**
 * A radio that is taken down closes its peerings without a goodbye, so its peers listen only once they have peered
 * again. They forget it by themselves within two minutes.
 */
const REPEAT = { afterMs: 1000, forMs: 120_000 };
const ACTION_FRAME = Buffer.from([0xd0, 0, 0, 0]);
const BLOCK_ACK = { category: 3, end: 2, bySender: 0x08, reasonLeaving: 36 };

/** The DELBA frame with which `own` ends its session of one traffic class at `peer`. */
function endOfSession(own: Buffer, peer: Buffer, bssid: Buffer, trafficId: number): Buffer {
  const { category, end, bySender, reasonLeaving } = BLOCK_ACK;
  const body = Buffer.from([category, end, 0, bySender | (trafficId << 4), reasonLeaving, 0]);
  return Buffer.concat([ACTION_FRAME, peer, own, bssid, Buffer.alloc(2), body]);
}

async function endSessionsAt(card: Card, peer: Buffer): Promise<void> {
  const state = await stateOf(card);
  const own = state.bytes(ATTRIBUTE.mac)!;
  const adhocName = state.bytes(ATTRIBUTE.ssid);
  const bssid = adhocName ? cellAddress(adhocName.toString()) : own;
  for (const id of TRAFFIC_IDS) {
    await command(card, COMMAND.sendFrame, [put.bytes(ATTRIBUTE.frame, endOfSession(own, peer, bssid, id))]);
  }
}

/** Clears such sessions for the cards that it tends. None of this may stop a join, so failures are ignored. */
export class StaleSessions {
  private readonly cards = new Map<number, { card: Card; repeatUntil: number }>();
  private greeting = 0;

  constructor(private readonly nl80211: Nl80211) {}

  /** From now on, tells each newly heard peer to forget whatever it may remember from before a power cut. */
  async tend(card: Card, cutOff: boolean): Promise<void> {
    this.cards.set(card.index, { card, repeatUntil: cutOff ? performance.now() + REPEAT.forMs : 0 });
    await this.nl80211.listen(this.greet).catch(() => undefined);
  }

  release(card: Card): void {
    this.cards.delete(card.index);
  }

  /** A mesh peer heeds this only while the peering stands, so it comes before leaving. Resolves to the number told. */
  async sayGoodbye(card: Card): Promise<number> {
    if (!this.cards.has(card.index)) return 0;
    const peers = (await dump(card, COMMAND.getStation).catch(() => [])).filter((peer) => !isSilent(peer));
    for (const peer of peers) await endSessionsAt(card, peer.bytes(ATTRIBUTE.mac)!).catch(() => undefined);
    return peers.length;
  }

  /** Forgets mesh peers that closed the peering without a goodbye and have gone, as when another program leaves. */
  async forgetDeparted(card: Card, peers: Attributes[]): Promise<void> {
    for (const peer of this.cards.has(card.index) ? peers.filter(isSilent) : []) {
      const peering = peer.nested(ATTRIBUTE.station).unsigned(STATION.peering);
      if (peering === null || peering === PEERING_ESTABLISHED) continue;
      const address = put.bytes(ATTRIBUTE.mac, peer.bytes(ATTRIBUTE.mac)!);
      await command(card, COMMAND.deleteStation, [address]).catch(() => undefined);
    }
  }

  private readonly greet = async (event: number, attributes: Attributes): Promise<void> => {
    const tended = this.cards.get(attributes.unsigned(ATTRIBUTE.index) ?? 0);
    if (!tended || event !== COMMAND.newStation || this.greeting >= MAX_GREETINGS) return;
    const tell = (): Promise<void> => endSessionsAt(tended.card, attributes.bytes(ATTRIBUTE.mac)!).catch(() => {});
    this.greeting++;
    await tell();
    if (performance.now() < tended.repeatUntil) await sleep(REPEAT.afterMs, null, { ref: false }).then(tell);
    this.greeting--;
  };
}
