import { Attributes, put } from '../core/attributes.js';
import { LinuxError, refusal } from '../core/errors.js';
import { FLAG, type RequestSocket } from '../core/socket.js';
import { forgetNeighbours } from './neighbours.js';
import type { Interface, InterfaceFlag } from './types.js';

export const LINK_MESSAGE = { add: 16, remove: 17, get: 18, set: 19 };
export const LINK = {
  mac: 1,
  name: 3,
  mtu: 4,
  master: 10,
  mode: 17,
  info: 18,
  alias: 20,
  statistics: 23,
  carrierChanges: 35,
  permanentMac: 54,
};
const INFO_KIND = 1;
const HEADER_BYTES = 16;
const MAX_NAME_BYTES = 15;
const CARRIER_BIT = 0x10000;
const FLAG_BITS: Record<InterfaceFlag, number> = {
  up: 0x1,
  broadcast: 0x2,
  loopback: 0x8,
  pointToPoint: 0x10,
  running: 0x40,
  noArp: 0x80,
  promiscuous: 0x100,
  allMulticast: 0x200,
  multicast: 0x1000,
};

export type FlagChanges = Partial<Record<InterfaceFlag, boolean>>;

function header(index: number, changes: FlagChanges = {}): Buffer {
  const bytes = Buffer.alloc(HEADER_BYTES);
  bytes.writeInt32LE(index, 4);
  for (const [flag, on] of Object.entries(changes)) {
    if (on === undefined) continue;
    const bit = FLAG_BITS[flag as InterfaceFlag];
    if (on) bytes.writeUInt32LE(bytes.readUInt32LE(8) | bit, 8);
    bytes.writeUInt32LE(bytes.readUInt32LE(12) | bit, 12);
  }
  return bytes;
}

export function linkAttributes(message: Buffer): Attributes {
  return new Attributes(message.subarray(HEADER_BYTES));
}

export function decodeInterface(message: Buffer): Interface {
  const attributes = linkAttributes(message);
  const bits = message.readUInt32LE(8);
  const statistics = attributes.bytes(LINK.statistics);
  const flags = Object.entries(FLAG_BITS).map(([flag, bit]) => [flag, (bits & bit) !== 0]);
  return {
    index: message.readInt32LE(4),
    name: attributes.text(LINK.name) ?? '',
    mac: attributes.mac(LINK.mac),
    permanentMac: attributes.mac(LINK.permanentMac),
    kind: attributes.nested(LINK.info).text(INFO_KIND),
    master: attributes.unsigned(LINK.master) || null,
    mtu: attributes.unsigned(LINK.mtu) ?? 0,
    flags: Object.fromEntries(flags) as Interface['flags'],
    carrier: (bits & CARRIER_BIT) !== 0,
    received: Number(statistics?.readBigUInt64LE(16) ?? 0),
    sent: Number(statistics?.readBigUInt64LE(24) ?? 0),
  };
}

function isValidName(name: string): boolean {
  return /^[^\s/:%\0]+$/.test(name) && Buffer.byteLength(name) <= MAX_NAME_BYTES;
}

/** The link messages of rtnetlink. Its errors do not yet say what was being attempted. */
export class Interfaces {
  constructor(private readonly socket: RequestSocket) {}

  async list(): Promise<Interface[]> {
    return (await this.socket.request(LINK_MESSAGE.get, FLAG.dump, [header(0)])).map(decodeInterface);
  }

  async names(): Promise<Map<number, string>> {
    return new Map((await this.list()).map(({ index, name }) => [index, name]));
  }

  async message(name: string): Promise<Buffer> {
    if (!isValidName(name)) throw refusal('ENODEV');
    return (await this.socket.request(LINK_MESSAGE.get, 0, [header(0), put.text(LINK.name, name)]))[0];
  }

  async get(name: string): Promise<Interface> {
    return decodeInterface(await this.message(name));
  }

  async index(name: string): Promise<number> {
    return (await this.get(name)).index;
  }

  async change(name: string, flags: FlagChanges, attributes: Buffer[] = []): Promise<void> {
    await this.socket.request(LINK_MESSAGE.set, 0, [header(await this.index(name), flags), ...attributes]);
  }

  /** Changes it, and checks that the change took. */
  async set(name: string, flags: FlagChanges, attributes: Buffer[], took: (now: Interface) => boolean): Promise<void> {
    await this.change(name, flags, attributes);
    if (!took(await this.get(name))) throw new LinuxError('not-applied', 'the kernel accepted it, but did not do it');
  }

  async create(name: string, kind: string): Promise<void> {
    if (!isValidName(name)) throw new LinuxError('invalid', 'a name is 1 to 15 bytes, without spaces, / : or %');
    const parts = [header(0), put.text(LINK.name, name), put.nested(LINK.info, [put.text(INFO_KIND, kind)])];
    await this.socket.request(LINK_MESSAGE.add, FLAG.create | FLAG.exclusive, parts);
  }

  async remove(name: string): Promise<void> {
    await this.socket.request(LINK_MESSAGE.remove, 0, [header(await this.index(name))]);
  }

  forgetNeighbours(index: number): Promise<void> {
    return forgetNeighbours(this.socket, index);
  }
}
