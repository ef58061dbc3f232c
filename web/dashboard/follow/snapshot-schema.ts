// A node's answer is checked before it is stored or shown. Fields and words that later versions add pass through.
import { z } from 'zod';
import type { Snapshot } from '../../../agent/topology/snapshot.js';

/** About ten times the snapshot of 1,000 nodes. */
export const MAX_SNAPSHOT_BYTES = 16 * 2 ** 20;

const id = z.string().regex(/^[0-9a-f]{8}$/);
const word = z.string().max(255);
const count = z.number().min(0).max(Number.MAX_SAFE_INTEGER);
const end = z.looseObject({ node: id, radio: word });

const tunnel = z.looseObject({ roundTrip: z.number() }).optional();

const radio = z.looseObject({
  tunnel,
  name: word,
  mode: word,
  state: word,
  cell: word.nullable(),
  channel: z.number().nullable(),
  channels: z.array(z.number()),
  width: z.number().optional(),
  covers: z.array(z.number()).optional(),
  power: z.number().nullish(),
  limit: z.looseObject({ rule: z.string().max(400) }).nullish(),
  busy: z.array(z.looseObject({ channel: z.number(), share: z.number() })),
});

const hop = z.looseObject({ radio: word, node: id, toRadio: word }).nullable();
const cause = z.looseObject({ code: word, node: id.nullable(), message: z.string().max(1000) });
const speed = z.looseObject({ down: z.number().positive(), up: z.number().positive() });

const update = z.looseObject({
  serial: count,
  phase: word,
  running: word.nullable(),
  target: word.nullable(),
  held: count,
  stage: count.nullable(),
  note: word.nullable(),
});

const node = z.looseObject({
  id,
  name: word,
  online: z.boolean(),
  gateway: z.boolean(),
  location: z.looseObject({ lat: z.number(), lon: z.number() }).nullable(),
  lan: word.nullable(),
  uplink: hop,
  via: hop.optional(),
  internet: z.looseObject({ online: z.boolean(), cause: cause.nullable() }).optional(),
  house: z.boolean().nullish(),
  line: z.looseObject({ speed: speed.nullable() }).nullish(),
  modules: z.looseObject({}),
  settingsSerial: count,
  update: update.nullish(),
  radios: z.array(radio),
});

const link = z.looseObject({
  tunnel,
  a: end,
  b: end,
  channel: z.number().nullable(),
  role: word,
  state: word,
  signal: z.number().min(-200).max(200).nullable(),
  delivery: z.number().min(0).max(1).nullable(),
});

const traffic = z.array(z.looseObject({ radio: word, received: count, sent: count })).max(64);
const bytes = { downloaded: count.int(), uploaded: count.int() };
const devices = z.int().min(0).max(65_535);
const accessRadio = z.object({
  name: word,
  channel: z.number().nullable(),
  onAir: z.boolean(),
  house: devices,
  guests: devices,
});
const readings = {
  traffic,
  lan: z.object({ ...bytes, clients: devices.nullable() }).nullish(),
  wifi: z.object({ radios: z.array(accessRadio).max(64) }).optional(),
  guests: z.object({ ...bytes, admitted: devices }).optional(),
  line: z.object(bytes).nullish(),
  latency: count.nullish(),
  system: z.object({ load: count, cores: count, memory: count }).optional(),
};
const localPart = z.object({ domain: word, self: id, local: z.object(readings) });

const snapshot = z.looseObject({
  version: z.literal(1),
  domain: word,
  self: id,
  nodes: z.array(node),
  links: z.array(link),
  events: z.array(z.looseObject({ secondsAgo: z.number(), level: word, message: z.string() })),
  warnings: z.array(z.looseObject({ code: word, node: word.nullable(), message: z.string() })),
  settings: z.looseObject({ serial: count, undone: count.nullable(), document: z.string() }).nullable(),
  local: z.looseObject({ neighbours: z.array(z.looseObject({})), foreign: z.array(z.looseObject({})), ...readings }),
});

const hopSpeed = z.object({
  node: id,
  name: word,
  speed: count.nullable(),
  latency: count.nullable(),
  problem: word.nullable(),
});
export const speedTestSchema = z.object({ version: z.literal(1), node: id, hops: z.array(hopSpeed).max(64) });

export type LocalPart = z.infer<typeof localPart>;

export function parseSnapshot(answer: unknown): Snapshot {
  const issue = snapshot.safeParse(answer).error?.issues[0];
  if (issue) throw new Error(`its answer is not a Rooftop snapshot of version 1 (at "${issue.path.join('.')}")`);
  return answer as Snapshot;
}

export function parseLocalPart(answer: unknown): LocalPart {
  return localPart.parse(answer);
}
