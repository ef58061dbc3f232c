// The little of nftables that must be cheap: hearing of changes, and reading counters. `nft` does the rest.
import { Attributes, put } from '../core/attributes.js';
import { FLAG, PROTOCOL, type RequestSocket } from '../core/socket.js';
import { subscribe } from '../core/subscription.js';

const SUBSYSTEM = 10 << 8;
const MESSAGE = { getTable: SUBSYSTEM | 1, newGeneration: SUBSYSTEM | 15, getObject: SUBSYSTEM | 19 };
const GROUP = 7;
/** A family, a version and a generation come before the attributes. */
const HEADER_BYTES = 4;
/** Every message about a table, or something in one, names it in the first attribute. */
const TABLE = 1;
const OBJECT = { name: 2, type: 3, data: 4 };
const COUNTER_TYPE = 1;
const COUNTER = { bytes: 1, packets: 2 };

export interface Counter {
  packets: number;
  bytes: number;
}

const attributesOf = (message: Buffer): Attributes => new Attributes(message.subarray(HEADER_BYTES));

/** Names each table that a transaction has changed, once. Null means that word of some was lost. */
export function watchTables(listener: (table: string | null) => void): () => void {
  const changed = new Set<string | null>();
  const tell = (): void => {
    const tables = [...changed];
    changed.clear();
    tables.forEach((table) => listener(table));
  };
  return subscribe(PROTOCOL.netfilter, [GROUP], {
    message(type, payload) {
      if (type === MESSAGE.newGeneration) tell();
      else changed.add(attributesOf(payload).text(TABLE));
    },
    overflow() {
      changed.add(null);
      tell();
    },
  }).close;
}

export async function listTables(socket: RequestSocket): Promise<string[]> {
  const tables = await socket.request(MESSAGE.getTable, FLAG.dump, [Buffer.alloc(HEADER_BYTES)]);
  return tables.flatMap((table) => attributesOf(table).text(TABLE) ?? []);
}

export async function readCounters(socket: RequestSocket, table: string): Promise<Record<string, Counter>> {
  const request = [Buffer.alloc(HEADER_BYTES), put.text(TABLE, table)];
  const objects = (await socket.request(MESSAGE.getObject, FLAG.dump, request)).map(attributesOf);
  return Object.fromEntries(
    objects
      .filter((object) => object.text(TABLE) === table && object.bytes(OBJECT.type)?.readUInt32BE() === COUNTER_TYPE)
      .map((object) => {
        const read = (field: number): number => Number(object.nested(OBJECT.data).bytes(field)?.readBigUInt64BE() ?? 0);
        return [object.text(OBJECT.name), { packets: read(COUNTER.packets), bytes: read(COUNTER.bytes) }];
      }),
  );
}
