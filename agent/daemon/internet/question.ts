// A DNS question as a probe. Node's own resolver hides what this needs: who refused, and on whose authority.
import { randomBytes } from 'node:crypto';
import { createSocket } from 'node:dgram';
import { PROBE_MS } from './doubt.js';

const DNS_PORT = 53;
const HEADER_BYTES = 12;
const RECURSION_DESIRED = 0x0100;
const [TYPE, CLASS] = [
  { a: 1, txt: 16 },
  { internet: 1, chaos: 3 },
];
const CODE = { noError: 0, noSuchName: 3, refused: 5 };

/** `closed` is the far kernel's word that nothing listens; `known` is a denial that a name server on the Internet gave. */
export type Outcome = 'silence' | 'closed' | 'refused' | 'known' | 'other';

function encode(labels: string[], type: number, kind: number): Buffer {
  const header = Buffer.alloc(HEADER_BYTES);
  randomBytes(2).copy(header);
  header.writeUInt16BE(RECURSION_DESIRED, 2);
  header.writeUInt16BE(1, 4);
  const name = labels.flatMap((label) => [label.length, ...Buffer.from(label)]);
  return Buffer.concat([header, Buffer.from([...name, 0, 0, type, 0, kind])]);
}

/** No cache holds this name, nobody owns it, and it tells the provider nothing of the mesh. */
export function freshQuestion(): Buffer {
  return encode([randomBytes(8).toString('hex'), 'arpa'], TYPE.a, CLASS.internet);
}

/** A server answers this by itself, and asks nobody. */
export function localQuestion(): Buffer {
  return encode(['version', 'bind'], TYPE.txt, CLASS.chaos);
}

/** A router without a line may fail, refuse, deny or answer with its own address, but has no authority to cite. */
export function outcomeOf(reply: Buffer): Outcome {
  const [code, answers, authorities] = [reply[3] & 15, reply.readUInt16BE(6), reply.readUInt16BE(8)];
  if (code === CODE.refused) return 'refused';
  return (code === CODE.noSuchName || code === CODE.noError) && answers === 0 && authorities > 0 ? 'known' : 'other';
}

export function askServer(question: Buffer, { from, to }: { from: string; to: string }): Promise<Outcome> {
  const socket = createSocket('udp4').unref();
  let timer: NodeJS.Timeout | undefined;
  return new Promise<Outcome>((resolve) => {
    timer = setTimeout(resolve, PROBE_MS - 200, 'silence').unref();
    const fail = (error?: NodeJS.ErrnoException | null): void => {
      if (error) resolve(error.code === 'ECONNREFUSED' ? 'closed' : 'silence');
    };
    socket.on('error', fail).on('message', (reply) => {
      if (reply.length >= HEADER_BYTES && reply.readUInt16BE() === question.readUInt16BE()) resolve(outcomeOf(reply));
    });
    socket.bind(0, from, () =>
      socket.connect(DNS_PORT, to, (error?: Error) => (error ? fail(error) : socket.send(question, fail))),
    );
  }).finally(() => {
    clearTimeout(timer);
    socket.close();
  });
}
