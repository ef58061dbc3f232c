import { hostOf, networkOf } from '../../ipv4.js';
import type { RoutingInput, RoutingInterface } from '../types.js';

export type Dialect = 'frr' | 'quagga';

/** Config lines under their heading, such as `interface wlan0`, spelt as ospfd lists them. */
export type Sections = Map<string, string[]>;

export const ROUTER = 'router ospf';

/** Choices in the owner's own OSPF config that ours has to fit in with. */
export interface Habits {
  /** `passive-interface default`: each mesh interface must be excepted. */
  passiveByDefault?: boolean;
  /** `ip ospf area` on interfaces: FRR then refuses `network` lines. */
  areaOnInterfaces?: boolean;
  /** Any unique router ID will do for OSPF, and changing one drops every adjacency. */
  ownRouterId?: boolean;
}

/** Three hellos in a row may be lost; a dead link is noticed within four seconds. */
const HELLO_SECONDS = 1;
export const DEAD_SECONDS = 4;
/** A full link delays hellos by seconds and drops most of them, so where the agent watches, ospfd waits this long. */
export const WATCHED_DEAD_SECONDS = 40;
/** Radios lose updates. Quagga goes no lower than 3. */
const RETRANSMIT_SECONDS = { frr: 2, quagga: 3 };
/** Milliseconds before a route calculation, and the least and most between two. */
const SPF_THROTTLE = '20 100 1000';
/** How often a node may send news; the default is 5 s. */
const LSA_INTERVAL_MS = 200;
/** News of an adjacency follows the exchange of databases at once. Refused as too soon, it waits to be sent again. */
const LSA_ARRIVAL_MS = 0;
const MAX_COST = 65535;

export function ospfSections(input: RoutingInput, dialect: Dialect, habits: Habits = {}): Sections {
  const sections: Sections = new Map();
  const router = [
    ...(habits.ownRouterId ? [] : [`ospf router-id ${input.routerId}`]),
    `timers throttle spf ${SPF_THROTTLE}`,
    `timers throttle lsa all ${LSA_INTERVAL_MS}`,
    `timers lsa ${dialect === 'frr' ? 'min-arrival' : 'arrival'} ${LSA_ARRIVAL_MS}`,
  ];
  const addTo = (name: string, ...lines: string[]): void => {
    sections.set(heading(name), [...(sections.get(heading(name)) ?? []), ...lines]);
  };
  const setPassive = (name: string, no: '' | 'no '): void => {
    if (dialect === 'frr') addTo(name, `${no}ip ospf passive`);
    else router.push(`${no}passive-interface ${asWord(name)}`);
  };

  const key = keyLine(input.agreedSecret ?? input.secrets[0]);
  for (const mesh of input.interfaces) {
    addTo(mesh.name, ...meshLines(mesh, dialect), key);
    if (habits.passiveByDefault) setPassive(mesh.name, 'no ');
  }
  if (input.lan.interface !== null && !habits.passiveByDefault) setPassive(input.lan.interface, '');

  const advertised = [
    { name: 'lo', address: `${input.routerId}/32` },
    { name: input.lan.interface ?? 'lo', address: input.lan.address },
    ...input.interfaces,
  ];
  for (const { name, address } of advertised) {
    if (habits.areaOnInterfaces) addTo(name, `ip ospf area 0 ${hostOf(address)}`);
    else router.push(`network ${networkOf(address)} area 0`);
  }
  // Type 1 adds the cost of the path, so that each node takes its nearest gateway. The agent watches the upstream.
  if (input.offersDefault) router.push('default-information originate always metric 1 metric-type 1');
  return sections.set(ROUTER, [...new Set(router)]);
}

function meshLines({ cost, multipoint, watched }: RoutingInterface, dialect: Dialect): string[] {
  return [
    'ip ospf authentication message-digest',
    // The broadcast type assumes that all members of a cell hear each other.
    `ip ospf network ${multipoint ? 'point-to-multipoint' : 'point-to-point'}`,
    `ip ospf cost ${Math.min(MAX_COST, Math.max(1, Math.round(cost)))}`,
    `ip ospf hello-interval ${HELLO_SECONDS}`,
    `ip ospf dead-interval ${watched ? WATCHED_DEAD_SECONDS : DEAD_SECONDS}`,
    `ip ospf retransmit-interval ${RETRANSMIT_SECONDS[dialect]}`,
    'ip ospf mtu-ignore',
  ];
}

export function keyLine(secret: string | undefined): string {
  const bytes = Buffer.from(secret ?? '', 'hex');
  if (bytes.length < 16) throw new Error('OSPF needs a secret of 32 hex digits');
  // A key has 16 characters at most. Its ID, from 1 to 255, travels in the clear, so it comes from other bytes.
  return `ip ospf message-digest-key ${1 + (bytes[15] % 255)} md5 ${bytes.toString('base64url', 0, 12)}`;
}

export function heading(interfaceName: string): string {
  return `interface ${asWord(interfaceName)}`;
}

/** Linux allows no space in an interface name, but a simulated radio may be called anything. */
function asWord(name: string): string {
  return name.replace(/[\s\p{Cc}]/gu, '_');
}

export function parseSections(config: string): Sections {
  const sections: Sections = new Map();
  let lines: string[] = [];
  for (const raw of config.split(/\r?\n/)) {
    const line = raw.trim().replace(/ area 0\.0\.0\.0\b/, ' area 0');
    if (line === '' || /^[!#]/.test(line)) continue;
    if (raw.startsWith(' ')) lines.push(line);
    else sections.set(line, (lines = sections.get(line) ?? []));
  }
  return sections;
}

export function formatSections(sections: Sections, comments = new Map<string, string>()): string {
  return [...sections]
    .flatMap(([title, lines]) => [
      ...(comments.has(title) ? [`! ${comments.get(title)}`] : []),
      title,
      ...lines.map((line) => ` ${line}`),
      '!',
    ])
    .map((line) => `${line}\n`)
    .join('');
}
