import { Attributes, put } from '../core/attributes.js';
import { tolerating } from '../core/errors.js';
import { FLAG, type RequestSocket } from '../core/socket.js';

const MESSAGE = { delete: 29, get: 30 };
const HEADER = { bytes: 12, index: 4, state: 8 };
const IPV4 = 2;
const DESTINATION = 1;
/** Reachable, stale, or being checked; not those that are fixed, or have packets waiting for them. */
const LEARNT = 0x02 | 0x04 | 0x08 | 0x10;

/** Deletes what ARP has learnt on one interface. */
export async function forgetNeighbours(socket: RequestSocket, index: number): Promise<void> {
  const header = Buffer.alloc(HEADER.bytes);
  header[0] = IPV4;
  for (const entry of await socket.request(MESSAGE.get, FLAG.dump, [header])) {
    if (entry.readUInt32LE(HEADER.index) !== index || !(entry.readUInt16LE(HEADER.state) & LEARNT)) continue;
    const address = put.bytes(DESTINATION, new Attributes(entry.subarray(HEADER.bytes)).bytes(DESTINATION)!);
    await tolerating(['ENOENT'], socket.request(MESSAGE.delete, 0, [entry.subarray(0, HEADER.bytes), address]));
  }
}
