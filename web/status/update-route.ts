// How a release enters the mesh. It needs no login, since a node keeps only what the operator has signed.
import type { IncomingMessage } from 'node:http';
import { LARGEST_ORDER, PIECE_BYTES } from '../../agent/updates/order.js';
import { messageOf } from '../../text/input-error.js';
import { createAllowance, TOO_SOON } from './allowance.js';
import { inBase64, readFields, refuseBody } from './body.js';
import { jsonReply, refusal, type Reply } from './reply.js';

/** Each order costs the agent a signature check. */
const PER_SECOND = 1;
const BURST = 10;
/** Each is held in memory until it has been checked. */
const MOST_AT_ONCE = 4;

export interface Intake {
  serial: number;
  running: string | null;
  /** The next piece of each package that is not whole. */
  wanted: { sha256: string; index: number }[];
}

export interface UpdateDoor {
  describe(): Intake;
  accept(document: Buffer, age: unknown): Promise<void>;
  addPiece(place: Intake['wanted'][number], piece: Buffer): Promise<void>;
}

/** One route takes an order, a piece, or neither, and always answers with what the node wants next. */
export function createUpdateRoute(open: () => Promise<UpdateDoor>): (request: IncomingMessage) => Promise<Reply> {
  const allowed = createAllowance(PER_SECOND, BURST);
  let atOnce = 0;
  const take = async (request: IncomingMessage): Promise<Reply> => {
    const fields = await readFields(request);
    if (!fields) return refusal(400, 'Send a JSON object, as "rooftop update" does.');
    const { order, age, sha256, index, piece } = fields;
    const door = await open();
    try {
      if (typeof order === 'string') {
        if (!allowed()) return TOO_SOON;
        await door.accept(Buffer.from(order, 'base64'), age);
      }
      if (typeof piece === 'string')
        await door.addPiece({ sha256: String(sha256), index: Number(index) }, Buffer.from(piece, 'base64'));
    } catch (error) {
      return refusal(422, messageOf(error));
    }
    return jsonReply({ version: 1, ...door.describe() });
  };
  return async (request) => {
    const refused = refuseBody(request, inBase64(Math.max(LARGEST_ORDER, PIECE_BYTES)));
    if (refused) return refused;
    if (atOnce >= MOST_AT_ONCE) return TOO_SOON;
    atOnce++;
    return take(request).finally(() => atOnce--);
  };
}
