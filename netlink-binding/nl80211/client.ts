import { setMaxListeners } from 'node:events';
import { Attributes, put } from '../core/attributes.js';
import { LinuxError } from '../core/errors.js';
import { closedError, FLAG, PROTOCOL, RequestSocket } from '../core/socket.js';
import { subscribe, type Subscription } from '../core/subscription.js';
import type { Interfaces } from '../rtnetlink/interfaces.js';
import { ATTRIBUTE, COMMAND } from './numbers.js';

const CONTROLLER = { id: 16, getFamily: 3 };
const FAMILY = { id: 1, name: 2, groups: 7 };
const GROUP = { name: 1, id: 2 };
const EVENT_GROUPS = ['scan', 'mlme', 'regulatory'];
export const HEADER_BYTES = 4;

type Listener = (command: number, attributes: Attributes) => void;

/** The nl80211 family of generic netlink. Requests fail with `ENOENT` while the kernel has no wireless stack. */
export class Nl80211 {
  private readonly socket = new RequestSocket(PROTOCOL.generic);
  private readonly listeners = new Set<Listener>();
  private family: Attributes | null = null;
  private events: Subscription | null = null;
  /** The country last asked for, which the kernel no longer names once a card has narrowed it. */
  requestedCountry: string | null = null;

  constructor(readonly closing: AbortSignal) {
    // Every radio may be waiting on it at once.
    setMaxListeners(0, closing);
    closing.addEventListener('abort', () => {
      this.socket.close();
      this.forgetFamily();
    });
  }

  async request(command: number, attributes: Buffer[], flags = 0): Promise<Attributes[]> {
    return this.send(await this.familyId(), command, attributes, flags);
  }

  async familyId(): Promise<number> {
    return (await this.lookUp()).unsigned(FAMILY.id)!;
  }

  dump(command: number, attributes: Buffer[]): Promise<Attributes[]> {
    return this.request(command, attributes, FLAG.dump);
  }

  /** Reports scans, stations, radar and rules until the returned function is called. It does not keep the process alive. */
  async listen(listener: Listener): Promise<() => void> {
    const family = await this.lookUp();
    if (this.closing.aborted) throw closedError();
    this.events ??= this.subscribe(family);
    this.listeners.add(listener);
    return () => this.listeners.delete(listener);
  }

  private subscribe(family: Attributes): Subscription {
    const groups = family.list(FAMILY.groups).filter((group) => EVENT_GROUPS.includes(group.text(GROUP.name) ?? ''));
    const ids = groups.map((group) => group.unsigned(GROUP.id)!);
    const events = subscribe(PROTOCOL.generic, ids, {
      message: (_, message) => this.tell(message[0], payloadOf(message)),
      overflow: () => this.tell(COMMAND.eventsLost),
    });
    events.unref();
    return events;
  }

  private tell(event: number, attributes = new Attributes()): void {
    this.listeners.forEach((listener) => listener(event, attributes));
  }

  private forgetFamily(): void {
    this.events?.close();
    this.events = this.family = null;
  }

  private async lookUp(): Promise<Attributes> {
    this.family ??= (await this.send(CONTROLLER.id, CONTROLLER.getFamily, [put.text(FAMILY.name, 'nl80211')], 0))[0];
    if (!this.events && this.listeners.size > 0 && !this.closing.aborted) {
      this.events = this.subscribe(this.family);
      this.tell(COMMAND.eventsLost);
    }
    return this.family;
  }

  private async send(id: number, command: number, attributes: Buffer[], flags: number): Promise<Attributes[]> {
    try {
      return (await this.socket.request(id, flags, [headerOf(command), ...attributes])).map(payloadOf);
    } catch (error) {
      // The family gets a new number if its module is reloaded.
      if ((error as { errno?: string }).errno === 'ENOENT' && command !== COMMAND.deleteStation) this.forgetFamily();
      throw error;
    }
  }
}

export function headerOf(command: number): Buffer {
  return Buffer.from([command, 1, 0, 0]);
}

function payloadOf(message: Buffer): Attributes {
  return new Attributes(message.subarray(HEADER_BYTES));
}

/** One wireless interface, and the ways to reach it. */
export interface Card {
  name: string;
  index: number;
  nl80211: Nl80211;
  links: Interfaces;
}

export function command(card: Card, number: number, attributes: Buffer[] = []): Promise<Attributes[]> {
  return card.nl80211.request(number, [put.u32(ATTRIBUTE.index, card.index), ...attributes]);
}

export async function stateOf(card: Card): Promise<Attributes> {
  return (await command(card, COMMAND.getInterface))[0];
}

export function dump(card: Card, number: number, attributes: Buffer[] = []): Promise<Attributes[]> {
  return card.nl80211.dump(number, [put.u32(ATTRIBUTE.index, card.index), ...attributes]);
}

/** Awaits a request that only its channel can make the driver refuse with one of `errnos`. */
export async function blamingChannel(request: Promise<unknown>, errnos = ['EINVAL']): Promise<void> {
  try {
    await request;
  } catch (error) {
    if (!(error instanceof LinuxError) || !errnos.includes(error.errno ?? '')) throw error;
    throw new LinuxError('channel-refused', `the driver refuses that channel (${error.errno})`, error.errno);
  }
}
