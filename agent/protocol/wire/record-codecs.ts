import { WIDTHS } from '../../../modules/radio-model.js';
import type { ChannelLimit } from '../../../modules/site.js';
import { MOST_ACCESS_RADIOS } from '../../config/wifi.js';
import { certificateCodec, FINGERPRINT_BYTES } from '../../identity/certificate.js';
import { DEED_BYTES, MAX_SPARES, type Assignment, type Peer, type RadioAssignment } from '../../topology/plan.js';
import {
  MAX_NODES,
  MAX_OUTSIDE,
  MAX_PATHS,
  MAX_RADIOS,
  MAX_RETIRED,
  MAX_SUSPECTS,
  type AccessRadioRecord,
  type Applicant,
  type Suspect,
  type TrustReport,
  type InfoRecord,
  type Kind,
  type PathReport,
  type RadioInfo,
  type RadioState,
  type Records,
  type StateRecord,
  type Whereabouts,
} from '../../topology/records.js';
import { MAX_COST } from '../../topology/routes/routing-view.js';
import * as wire from './codec.js';
import {
  appended,
  checked,
  convert,
  flag,
  list,
  nullable,
  struct,
  text,
  u32,
  u8,
  varint,
  type Codec,
} from './codec.js';

/** One of `values` by its place; a number from a later version reads as the first. */
function oneOf<T>(...values: T[]): Codec<T> {
  return convert<T, number>(
    u8,
    (index) => values[index] ?? values[0],
    (value) => values.indexOf(value),
  );
}

/** A number in one byte, in steps of `step` from 0; 255 stands for null. */
function stepped(step: number): Codec<number | null> {
  return convert<number | null, number>(
    u8,
    (steps) => (steps === 255 ? null : steps * step),
    (value) => (value === null ? 255 : Math.min(Math.max(Math.round(value / step), 0), 254)),
  );
}

/** The same for a number that is 0 where it is not known. */
function amount(step: number): Codec<number> {
  return appended(convert(stepped(step), Number, Number), 0);
}

const laterFlag = appended(flag, false);
const width = oneOf(...WIDTHS);
/** From -20 up, in halves. */
const decibels = convert<number | null, number | null>(
  stepped(0.5),
  (raised) => (raised === null ? null : raised - 20),
  (value) => (value === null ? null : value + 20),
);
const laterSettings = { width: appended(width, 20), power: appended(decibels, null), rts: laterFlag };

const megabits = convert<number, number>(
  checked(varint, (kilobits) => kilobits > 0),
  (kilobits) => kilobits / 1000,
  (value) => Math.round(value * 1000),
);

const degrees = (limit: number): Codec<number> =>
  convert<number, number>(
    checked(u32, (millionths) => millionths <= 2e6 * limit),
    (millionths) => (millionths - 1e6 * limit) / 1e6,
    (value) => Math.round((value + limit) * 1e6),
  );

const distinctSlots = (radios: { slot: number }[]): boolean =>
  new Set(radios.map(({ slot }) => slot)).size === radios.length;
export const channel = checked(u8, (number) => number > 0);
const cost = checked(varint, (value) => value >= 1 && value <= MAX_COST);
export const cell = checked(text(32), (name) => name.length > 0);
const name = text(63);
const linkEnds = list(checked(list(text(80), 2), (ends) => ends.length === 2) as Codec<[string, string]>, 64);
const notes = list(text(400), 16);
const whereabouts = list(struct<Whereabouts>({ slot: u8, cell, channel }), MAX_RADIOS);

const radioAssignment = struct<RadioAssignment>({
  slot: u8,
  cell,
  channel: nullable(channel),
  address: wire.cidr,
  cost,
  multipoint: flag,
  peers: list(struct<Peer>({ node: u32, slot: u8, address: wire.address, cost }), 512),
  watched: laterFlag,
  ...laterSettings,
  spares: appended(list(channel, MAX_SPARES), []),
});

export const assignment = struct<Assignment>({
  routerId: wire.address,
  lan: wire.cidr,
  uplink: nullable(struct({ slot: u8, node: u32, peerSlot: u8 })),
  radios: checked(list(radioAssignment, MAX_RADIOS), distinctSlots),
  deed: appended(nullable(wire.hex(DEED_BYTES)), null),
});

const peer: Codec<PathReport['peer']> = {
  read: (input) => (input.u8() === 0 ? wire.mac.read(input) : { node: input.u32(), slot: input.u8() }),
  write(output, value) {
    output.u8(typeof value === 'string' ? 0 : 1);
    if (typeof value === 'string') return wire.mac.write(output, value);
    output.u32(value.node);
    output.u8(value.slot);
  },
};

const limit = struct<ChannelLimit>({
  first: channel,
  last: channel,
  power: decibels,
  eirp: decibels,
  radar: flag,
  widest: width,
  licensed: flag,
});

const radioInfo = struct<RadioInfo>({
  slot: u8,
  name: text(32),
  mac: wire.mac,
  mode: oneOf('mesh', 'adhoc', 'wired'),
  channels: list(channel, 64),
  pin: nullable(channel),
  limits: appended(list(limit, 64), []),
  gain: appended(decibels, null),
  wish: appended(nullable(width), null),
  tunnel: appended(nullable(struct({ roundTrip: varint })), null),
});

const pathReport = struct<PathReport>({
  slot: u8,
  peer,
  band: oneOf(null, '2.4', '5'),
  signal: stepped(-0.5),
  readings: u8,
  deliveryIn: stepped(1 / 200),
  deliveryOut: stepped(1 / 200),
  rate: stepped(0.5),
  failed: flag,
  spread: amount(0.1),
});

const measurementFields = {
  paths: list(pathReport, MAX_PATHS),
  busy: list(struct({ slot: u8, channel, share: wire.share }), 512),
};

const trustReport = struct<TrustReport>({
  serial: varint,
  holdsSecret: flag,
  suspects: list(struct<Suspect>({ node: u32, offence: oneOf('forgery', 'posing', 'twin') }), MAX_SUSPECTS),
  waiting: list(struct<Applicant>({ node: u32, name, fingerprint: wire.hex(FINGERPRINT_BYTES) }), MAX_SUSPECTS),
});

const accessRadio = struct<AccessRadioRecord>({
  name: text(32),
  mac: wire.mac,
  channels: list(channel, 16),
  channel: nullable(channel),
  busy: list(struct({ channel, share: wire.share }), 16),
  hears: list(u32, 32),
});

export const RECORD_CODECS: { [Name in Kind]: Codec<Records[Name]> } = {
  info: struct<Omit<InfoRecord, 'barred'>>({
    boot: u32,
    uptime: varint,
    name,
    gateway: flag,
    planner: flag,
    role: nullable(name),
    description: nullable(text(255)),
    location: nullable(struct({ lat: degrees(90), lon: degrees(180) })),
    software: name,
    modules: struct({ links: name, channels: name, addresses: name, routing: name }),
    secretTags: list(u32, 4),
    radios: checked(list(radioInfo, MAX_RADIOS), distinctSlots),
    prefer: linkEnds,
    block: linkEnds,
    capabilities: appended(varint, 0),
    restarts: amount(1 / 16),
    unsteady: laterFlag,
    stopping: laterFlag,
    country: appended(nullable(text(2)), null),
    house: laterFlag,
    speed: appended(nullable(struct({ down: megabits, up: megabits })), null),
    backup: laterFlag,
    blind: laterFlag,
    anchor: appended(varint, 0),
  }),
  state: struct<StateRecord>({
    assignment: nullable(assignment),
    tunings: list(struct<RadioState>({ slot: u8, cell, channel, ...laterSettings, checking: laterFlag }), MAX_RADIOS),
    strangers: whereabouts,
    upstream: flag,
    settingsSerial: varint,
    undoneSerial: varint,
    troubles: notes,
    problems: notes,
    standby: laterFlag,
    awaitsCheck: laterFlag,
    dark: laterFlag,
    outside: appended(list(wire.cidr, MAX_OUTSIDE), []),
    answered: appended(oneOf(null, true, false), null),
    retired: appended(list(u32, MAX_RETIRED), []),
    trust: appended(nullable(trustReport), null),
  }),
  links: struct({
    links: list(struct({ slot: u8, node: u32, peerSlot: u8, poor: flag, planned: appended(flag, true) }), MAX_PATHS),
  }),
  measurements: struct<Records['measurements']>({ ...measurementFields, whole: appended(nullable(u32), null) }),
  plan: struct({
    id: u32,
    entries: list(struct({ node: u32, assignment, boot: appended(nullable(u32), null) }), MAX_NODES),
  }),
  ack: struct({ plan: u32, claims: appended(list(wire.cidr, 2 * (MAX_RADIOS + 2)), []) }),
  commit: struct({ plan: u32, countdown: checked(varint, (milliseconds) => milliseconds <= 120_000) }),
  settings: struct({ document: wire.blob }),
  allMeasurements: struct(measurementFields),
  update: struct({ status: wire.blob }),
  certificate: certificateCodec,
  access: struct({
    radios: list(accessRadio, MOST_ACCESS_RADIOS),
    moves: list(struct({ node: u32, radio: text(32), channel }), MAX_NODES),
  }),
};
