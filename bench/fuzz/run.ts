import { createHash } from 'node:crypto';
import { defaultConfig } from '../../agent/config/load.js';
import { certificateCodec, type Certificate } from '../../agent/identity/certificate.js';
import { Charter } from '../../agent/identity/charter.js';
import { Signer } from '../../agent/identity/keys.js';
import { termsFor } from '../../agent/identity/operator.js';
import { doorKeys } from '../../agent/protocol/trust/keyring.js';
import { encode } from '../../agent/protocol/wire/codec.js';
import { sealKnock, tagged, type Knock } from '../../agent/protocol/wire/door-packet.js';
import { message, messagesOf, PIECE_BYTES, type Piece, type Version } from '../../agent/protocol/wire/messages.js';
import type { PacketKey } from '../../agent/protocol/wire/packet-key.js';
import { HEADER_BYTES, TAG_BYTES } from '../../agent/protocol/wire/packet.js';
import { bodyOf, TRAILER_BYTES } from '../../agent/protocol/wire/signed-record.js';
import { KIND } from '../../agent/topology/records.js';
import { seededRandom, type Random } from '../../modules/random.js';
import { simulatedCredentials, type Planners } from '../../simulator/enrolment.js';
import { generateSite } from '../../simulator/scenario/generate.js';
import { Simulation } from '../../simulator/simulation.js';
import { pick } from '../pick.js';
import { Intruder } from './intruder.js';

const PACKETS_A_SECOND = 500;
const EDGE_BYTES = [0, 1, 0x7f, 0x80, 0xff];

function mutate(original: Buffer, random: Random): Buffer {
  let bytes = Buffer.from(original);
  const place = (): number => Math.floor(random() * bytes.length);
  for (let edits = 1 + Math.floor(4 * random() ** 2); edits > 0; edits--) {
    const choice = random();
    if (choice < 0.4) bytes[place()] ^= 1 << Math.floor(8 * random());
    else if (choice < 0.6) bytes[place()] = pick(EDGE_BYTES, random);
    else if (choice < 0.85) bytes[place()] = Math.floor(256 * random());
    else if (choice < 0.92) bytes = bytes.subarray(0, place());
    else bytes = Buffer.concat([bytes.subarray(0, place()), bytes.subarray(place())]);
  }
  return bytes;
}

function carrying(source: Buffer, { origin, kind, sequence }: Omit<Version, 'hash'>): Buffer {
  const hash = createHash('sha256').update(source).digest().readUInt32BE(0) >>> 1;
  const piece = { origin, kind, sequence, hash, age: 0, index: 0, source, start: 0, size: source.length };
  return message('pieces', { batch: 0, pieces: [piece] });
}

/** A real record with its bytes mutated and its hash and signature made right, so that it reaches the code that reads records. */
function mutateRecord(piece: Piece, sequence: number, intruder: Intruder, random: Random): Buffer {
  const original = bodyOf(piece.source.subarray(piece.start, piece.start + piece.size));
  const body = mutate(original, random).subarray(0, PIECE_BYTES - TRAILER_BYTES);
  const origin = pick([piece.origin, intruder.id, Math.floor(random() * 2 ** 32)], random);
  return carrying(intruder.signRecord(origin, piece.kind, sequence, body), { origin, kind: piece.kind, sequence });
}

/** A knock with a certificate and a page of a charter, mutated under a valid tag. */
function mutateKnock(key: PacketKey, certificate: Certificate, document: Buffer, random: Random): Buffer {
  const extras = [
    { request: { certificate, mac: '02:00:00:00:0b:ad' } },
    { page: { size: document.length, index: 0, bytes: document } },
    { envelope: document },
  ];
  const plain = {
    charter: 1,
    keys: 1,
    serial: 1,
    holdsSecret: true,
    answer: false,
    request: null,
    page: null,
    envelope: null,
  };
  const knock = sealKnock(key, { ...plain, ...pick<Partial<Knock>>(extras, random) });
  return tagged(key, mutate(knock.subarray(0, -TAG_BYTES), random));
}

/**
 * Sends `count` mutated packets at a gateway in a running mesh: a third with a broken tag, a third with a valid tag on
 * a mutated body, and a third with a mutated record or, now and then, knock. Returns the gateway's counters.
 */
export async function runFuzz(
  seed: number,
  count: number,
  planners: Planners,
  onSecond?: (sent: number) => void,
): Promise<Record<string, number>> {
  const random = seededRandom(seed);
  const simulation = await Simulation.create(generateSite({ nodes: 4, seed }), {
    seed,
    config: defaultConfig(),
    planners,
  });
  const victim = simulation.hosts.filter(({ config }) => config.node.gateway)[0];
  const { domain } = victim.config.mesh;
  const operator = new Signer(simulation.operator.privateKey);
  const credentials = simulatedCredentials(operator, domain, { id: 0x0badbad, name: 'intruder', rights: 0, since: 0 });
  const intruder = new Intruder(victim, victim.cards[0], credentials);
  const certificate = intruder.signRecord(
    intruder.id,
    KIND.certificate,
    1,
    encode(certificateCodec, credentials.certificate),
  );
  const terms = termsFor({ enforced: true, operatorKey: null, charter: null }, domain, simulation.operator);
  const { document } = Charter.sign(terms, 'another domain', operator);
  const [doorKey] = doorKeys(victim.config.mesh);
  const samples: { from: string; packet: Buffer }[] = [];
  simulation.air.tap = (card, _to, packet) => samples.push({ from: card.address, packet });
  await simulation.runUntil(45);
  simulation.air.tap = (_card, to, packet) => intruder.overhear(to, packet);
  const messages = samples.flatMap(({ packet }) => messagesOf(packet) ?? []);
  const records = messages.flatMap((item) => (item.type === 'pieces' ? item.body.pieces : []));
  const whole = records.filter(({ size, kind }) => size > 0 && size <= PIECE_BYTES && kind !== KIND.certificate);

  for (let sent = 0; sent < count;) {
    const { site } = simulation.planRequest();
    const self = parseInt(simulation.snapshot().self, 16);
    const radios = site.nodes.find(({ id }) => id === self)?.radios.map((radio) => site.radios[radio]);
    intruder.greet(self, radios?.find(({ name }) => name === victim.cards[0].name)?.slot ?? 0);
    intruder.send(carrying(certificate, { origin: intruder.id, kind: KIND.certificate, sequence: 1 }));
    for (const end = Math.min(sent + PACKETS_A_SECOND, count); sent < end; sent++) {
      const { from, packet } = pick(samples, random);
      if (sent % 3 === 0) intruder.inject(mutate(packet, random), from);
      else if (sent % 3 === 1) intruder.send(mutate(packet.subarray(HEADER_BYTES, -TAG_BYTES), random));
      else if (sent % 30 === 2) intruder.inject(mutateKnock(doorKey, credentials.certificate, document, random));
      else intruder.send(mutateRecord(pick(whole, random), sent, intruder, random));
    }
    await simulation.runUntil(simulation.seconds + 1);
    onSecond?.(sent);
  }
  await simulation.close();
  return simulation.snapshot().local.counters;
}
