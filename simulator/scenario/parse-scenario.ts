import { parse } from 'node:path';
import {
  DEFAULT_CHANNELS,
  parseAnyChannel,
  parseBand,
  parseChannel,
  parseCountry,
  parseGain,
  parseWidth,
} from '../../agent/config/radio-values.js';
import { parseRadioName, parseSpeed } from '../../agent/config/values.js';
import { MOST_ACCESS_RADIOS } from '../../agent/config/wifi.js';
import { parseCoordinate } from '../../text/coordinates.js';
import { JsonField } from '../../text/json-field.js';
import { quoted } from '../../text/place.js';
import { suggest } from '../../text/suggest.js';
import { parseBoolean, parseChoice, parseName } from '../../text/values.js';
import { readLimits } from './parse-rules.js';
import { readMulticastLoss, readWeather, SECONDS, SHARE } from './parse-weather.js';
import type {
  ForeignNetwork,
  Scenario,
  ScenarioAccessRadio,
  ScenarioEvent,
  ScenarioNode,
  ScenarioPath,
} from './scenario.js';
import { pairKey } from '../air/weather.js';

export const SCENARIO_LIMITS = { bytes: 16 * 2 ** 20, nodes: 5000, radios: 16, paths: 250_000, others: 20_000 };

/** In seconds. */
export const LONGEST_RUN = 30 * 86_400;

/** The code that Linux uses when it has not been told the country. */
export const UNKNOWN_COUNTRY = '00';

const SIGNAL = { min: -120, max: 0, units: { dbm: 1 } };

/** The band of each radio, by `node/radio`. */
type Bands = Map<string, ScenarioNode['radios'][number]['band']>;

export function parseScenario(text: string, file: string): Scenario {
  const top = JsonField.parse(text, file, 'scenario').members(
    ['nodes'],
    [
      'version',
      'name',
      'about',
      'country',
      'channels',
      'limits',
      'widths',
      'seconds',
      'paths',
      'wires',
      'foreign',
      'events',
      'weather',
      'multicastLoss',
    ],
  );
  if (top.version && top.version.text() !== '1') top.version.fail('only version 1 is known. Upgrade Rooftop.');
  const nodes = readUnique(top.nodes, SCENARIO_LIMITS.nodes, readNode, ({ name }) => name);
  if (nodes.length === 0) top.nodes.fail('the list is empty. Add a node.');
  const bands: Bands = new Map(
    nodes.flatMap((node) => node.radios.map(({ name, band }) => [`${node.name}/${name}`, band])),
  );
  const names = new Set(nodes.map(({ name }) => name));
  const pairOf = ({ a, b }: { a: string; b: string }): string => pairKey([a, b]);
  const gateways = new Set(nodes.filter(({ gateway }) => gateway).map(({ name }) => name));
  const channels = readUnique(top.channels, 64, (field) => field.read(parseChannel), String);
  if (top.channels && channels.length === 0) top.channels.fail('the list is empty. Add a channel.');
  const widths = readUnique(top.widths, 3, (field) => field.read(parseWidth), String).sort((a, b) => a - b);
  if (top.widths && (widths.length === 0 || widths.some((width, at) => width !== 20 * 2 ** at)))
    top.widths.fail('a width needs the narrower ones. Write [20], [20, 40] or [20, 40, 80].');
  return {
    name: top.name?.text() ?? parse(file).name,
    ...(top.about && { about: top.about.text() }),
    country: top.country?.read((code) => (code === UNKNOWN_COUNTRY ? code : parseCountry(code))) ?? UNKNOWN_COUNTRY,
    channels: top.channels ? channels.sort((a, b) => a - b) : [...DEFAULT_CHANNELS],
    ...(top.limits && { limits: readLimits(top.limits) }),
    ...(top.widths && { widths }),
    ...(top.seconds && { seconds: top.seconds.number({ ...SECONDS, max: LONGEST_RUN }) }),
    nodes,
    paths: readUnique(top.paths, SCENARIO_LIMITS.paths, (field) => readPath(field, bands), pairOf),
    ...(top.wires && {
      wires: readUnique(top.wires, SCENARIO_LIMITS.others, (field) => readWire(field, bands), pairOf),
    }),
    foreign: top.foreign?.items(SCENARIO_LIMITS.others).map((field) => readForeign(field, bands)) ?? [],
    events: top.events?.items(SCENARIO_LIMITS.others).map((field) => readEvent(field, names, gateways, bands)) ?? [],
    ...(top.weather && {
      weather: readUnique(
        top.weather,
        SCENARIO_LIMITS.paths,
        (field) => readWeather(field, (ends) => readPair(ends, names)),
        ({ between }) => pairKey(between),
      ),
    }),
    ...(top.multicastLoss && { multicastLoss: readMulticastLoss(top.multicastLoss) }),
  };
}

function readUnique<T>(
  list: JsonField | undefined,
  limit: number,
  read: (field: JsonField) => T,
  idOf: (item: T) => string,
): T[] {
  const seen = new Map<string, JsonField>();
  return (list?.items(limit) ?? []).map((field) => {
    const item = read(field);
    const id = idOf(item);
    if (seen.has(id))
      field.fail(`duplicate: ${quoted(id)} is also on line ${seen.get(id)!.line}. Rename or remove one.`);
    seen.set(id, field);
    return item;
  });
}

function readReference(field: JsonField, known: Set<string> | Bands, what: string, typed = field.text()): string {
  const name = typed.trim().normalize('NFC').replaceAll('\u00a0', ' ');
  return known.has(name) ? name : field.fail(`there is no ${what} ${quoted(name)}. ${suggest(name, known.keys())}`);
}

function readNode(field: JsonField): ScenarioNode {
  const { name, radios, access, lat, lon, gateway, speed, backup, startsAt } = field.members(
    ['name', 'radios'],
    ['access', 'lat', 'lon', 'gateway', 'speed', 'backup', 'startsAt'],
  );
  if (!lat !== !lon) field.fail('half a location. Give both lat and lon, or neither.');
  if (!gateway?.read(parseBoolean))
    (speed ?? backup)?.fail('only a gateway has a line. Add "gateway": true, or remove this.');
  const links = readUnique(radios, SCENARIO_LIMITS.radios, readRadio, (radio) => radio.name);
  const readAccess = (radio: JsonField): ScenarioAccessRadio => {
    const given = radio.members(['name', 'band'], []);
    const own = given.name.read(parseRadioName);
    if (links.some((link) => link.name === own)) given.name.fail('a radio of the mesh has this name. Rename one.');
    return { name: own, band: given.band.read(parseBand) };
  };
  return {
    name: name.read(parseName),
    radios: links,
    ...(access && { access: readUnique(access, MOST_ACCESS_RADIOS, readAccess, (radio) => radio.name) }),
    ...(lat && { lat: lat.read((text) => parseCoordinate(text, 'latitude')) }),
    ...(lon && { lon: lon.read((text) => parseCoordinate(text, 'longitude')) }),
    ...(gateway && { gateway: gateway.read(parseBoolean) }),
    ...(speed && { speed: speed.read((text) => parseSpeed(text) && text) }),
    ...(backup && { backup: backup.read(parseBoolean) }),
    ...(startsAt && { startsAt: startsAt.number(SECONDS) }),
  };
}

function readRadio(field: JsonField): ScenarioNode['radios'][number] {
  const optional = ['gain', 'radar', 'power', 'tunnel'] as const;
  const { name, band, gain, radar, power, tunnel } = field.members(['name', 'band'], [...optional]);
  const medium = band.read((text) => (/^wired$/i.test(text) ? 'wired' : parseBand(text)));
  if (medium !== 'wired') tunnel?.fail('a radio cannot be a tunnel. Set its band to "wired".');
  return {
    name: name.read(parseRadioName),
    band: medium,
    ...(tunnel && { tunnel: tunnel.number({ min: 0, max: 5000, whole: true, units: { ms: 1 } }) }),
    ...(gain && { gain: gain.read(parseGain) }),
    ...(radar && { radar: radar.read(parseBoolean) }),
    ...(power && { power: power.number({ min: -10, max: 30, units: { dbm: 1 } }) }),
  };
}

function readPath(field: JsonField, bands: Bands): ScenarioPath {
  const { a, b, rssi, back, loss } = field.members(['a', 'b', 'rssi'], ['back', 'loss']);
  const path = { a: readReference(a, bands, 'radio'), b: readReference(b, bands, 'radio'), rssi: rssi.number(SIGNAL) };
  if (path.a === path.b) field.fail('both ends are the same radio. Change one.');
  if (bands.get(path.a) === 'wired' || bands.get(path.b) === 'wired')
    field.fail('an end is wired. Move it to "wires".');
  if (bands.get(path.a) !== bands.get(path.b)) {
    field.fail(`${path.a} and ${path.b} are in different bands. Change a band, or remove the path.`);
  }
  return { ...path, ...(back && { back: back.number(SIGNAL) }), ...(loss && { loss: loss.number(SHARE) }) };
}

function readWire(field: JsonField, bands: Bands): { a: string; b: string } {
  const ends = field.members(['a', 'b']);
  const [a, b] = [ends.a, ends.b].map((end) => {
    const name = readReference(end, bands, 'radio');
    return bands.get(name) === 'wired' ? name : end.fail(`${name} takes no cable. Set its band to "wired".`);
  });
  return a === b ? field.fail('both ends are the same. Change one.') : { a, b };
}

function readForeign(field: JsonField, bands: Bands): ForeignNetwork {
  const { essid, mode, channel, busy, heardBy, from, until } = field.members(
    ['channel', 'heardBy'],
    ['essid', 'mode', 'busy', 'from', 'until'],
  );
  const times = { ...(from && { from: from.number(SECONDS) }), ...(until && { until: until.number(SECONDS) }) };
  if ((times.until ?? Infinity) <= (times.from ?? 0))
    until?.fail('the network would never be on the air. Make this later than "from".');
  const signals: Record<string, number> = {};
  for (const [typed, signal] of heardBy.entries()) {
    const radio = readReference(signal, bands, 'radio', typed);
    if (radio in signals) signal.fail('duplicate: this radio is listed twice. Remove one.');
    signals[radio] = signal.number(SIGNAL);
  }
  return {
    ...(essid && { essid: essid.text() }),
    mode: mode?.read((text) => parseChoice(text, ['ap', 'adhoc', 'mesh', 'unknown'])) ?? 'ap',
    channel: channel.read(parseAnyChannel),
    busy: busy?.number(SHARE) ?? 0,
    heardBy: signals,
    ...times,
  };
}

function readEvent(field: JsonField, names: Set<string>, gateways: Set<string>, bands: Bands): ScenarioEvent {
  const {
    at: time,
    wiped,
    heardBy,
    ...actions
  } = field.members(['at'], ['down', 'up', 'cut', 'mend', 'offline', 'online', 'radar', 'wiped', 'heardBy']);
  if (Object.keys(actions).length !== 1)
    field.fail('an event does one thing. Give one of down, up, cut, mend, offline, online and radar.');
  if (wiped && !actions.up) wiped.fail('only a node that comes up can be wiped. Move this to an "up" event.');
  if (!heardBy !== !actions.radar)
    field.fail('"radar" and "heardBy" go together. Give the channels, and the radios that meet it.');
  const at = time.number(SECONDS);
  if (actions.radar && heardBy) {
    const radios = readUnique(heardBy, SCENARIO_LIMITS.others, (radio) => readReference(radio, bands, 'radio'), String);
    return {
      at,
      radar: readUnique(actions.radar, 64, (channel) => channel.read(parseChannel), String),
      heardBy: radios,
    };
  }
  if (actions.down) return { at, down: readReference(actions.down, names, 'node') };
  if (actions.up)
    return { at, up: readReference(actions.up, names, 'node'), ...(wiped && { wiped: wiped.read(parseBoolean) }) };
  if (actions.cut) return { at, cut: readPair(actions.cut, names) };
  if (actions.mend) return { at, mend: readPair(actions.mend, names) };
  const named = (actions.offline ?? actions.online)!;
  const node = readReference(named, names, 'node');
  if (!gateways.has(node))
    named.fail(`${quoted(node)} has no Internet of its own. Name a gateway, or use "down" and "up".`);
  return actions.offline ? { at, offline: node } : { at, online: node };
}

function readPair(pair: JsonField, names: Set<string>): [string, string] {
  const [a, b] = pair.items(2).map((end) => readReference(end, names, 'node'));
  if (b === undefined || a === b) pair.fail('this takes two nodes. Write ["one", "other"].');
  return [a, b];
}
