import { hostname } from 'node:os';
import { bandOf } from '../../modules/radio-model.js';
import { failAt, readAt } from '../../text/place.js';
import { statesRoof } from '../law/allowance.js';
import { credentialsOf } from './identity.js';
import { chosenDomain, merge, placeOf, readNamedFile, type Domain, type Levels } from './levels.js';
import { lanPortOf } from './ports.js';
import { DEFAULT_CHANNELS, ROOF_CHANNELS } from './radio-values.js';
import type { Section } from './sections.js';
import { SSH_DEFAULTS } from './ssh.js';
import { tunnelsOf } from './tunnels.js';
import type {
  Config,
  InterfaceConfig,
  MeshConfig,
  ModuleChoice,
  ModuleKind,
  NodeConfig,
  ServiceConfig,
} from './types.js';
import { updatesOf } from './updates.js';
import { parseKey } from './values.js';
import { accessRadiosOf, MOST_ACCESS_RADIOS, NAME_BYTES, WIFI_DEFAULTS, type WifiConfig } from './wifi.js';

export const MESH_DEFAULTS = { domain: 'default', prefix: 'mesh-', pool: '10.0.0.0/8', port: 6690 };

export const INTERFACE_DEFAULTS: InterfaceConfig = {
  ...{ type: 'radio', driver: 'auto', mode: 'auto', band: null, channel: null, distance: null },
  ...{ gain: null, power: null, width: null, rts: null },
};

/** Keys of an interface that only one kind of radio has. */
export const ACCESS_ONLY = ['serves', 'placement'];
export const MESH_ONLY = ['driver', 'mode', 'distance', 'width', 'rts'];

const DEFAULT_MODULES = { links: 'capacity', channels: 'interference', addresses: 'stable', routing: 'auto' };

/** Merges site, domain and node, and fills in the defaults. `spareKey` is a simulation's, whose scenario gives the roofs. */
export function assemble(levels: Levels, folder: string, spareKey?: Uint8Array): Config {
  const domain = chosenDomain(levels);
  const all = [...levels.site, ...(domain?.sections ?? []), ...levels.node];
  const links = all.filter(({ settings }) => settings.get('type')?.value !== 'access');
  const roof = Boolean(
    placeOf(all, 'node', 'placement') ?? placeOf(all, 'node', 'gain') ?? placeOf(links, 'interface', 'gain'),
  );
  const mesh = meshOf(all, domain, keyOf(all, levels.file, spareKey), defaultChannels(roof));
  if (mesh.licence.length > 0 && !roof && !spareKey) {
    failAt(
      `${placeOf(all, 'mesh', 'licence')}: licence`,
      'a limit counts the antenna. Add gain and placement to [node].',
    );
  }
  const moduleOf = (kind: ModuleKind): ModuleChoice => ({
    ...(merge(all, 'modules')[kind] ?? { name: DEFAULT_MODULES[kind], from: folder }),
    options: merge(all, 'modules', kind) as Record<string, string>,
  });
  const interfaces = all.filter(({ kind }) => kind === 'interface');
  const services = all.filter(({ kind }) => kind === 'service');
  const identity = credentialsOf(
    merge(all, 'identity'),
    mesh,
    all.find(({ kind }) => kind === 'identity')?.where ?? '',
  );
  const node = nodeOf(all, identity?.certificate.grant.name);
  const ports = new Map(interfaces.map((section) => [section.name!, interfaceOf(section, mesh.channels)]));
  return {
    node,
    mesh,
    identity,
    interfaces: ports,
    modules: {
      links: moduleOf('links'),
      channels: moduleOf('channels'),
      addresses: moduleOf('addresses'),
      routing: moduleOf('routing'),
    },
    overrides: { prefer: [], block: [], ...merge(all, 'overrides') },
    lan: { dhcp: true, dns: true, ...merge(all, 'lan') },
    gateway: { nat: true, upstream: null, probe: null, speed: null, backup: false, ...merge(all, 'gateway') },
    firewall: { policy: null, dashboard: [], ...merge(all, 'firewall') },
    services: new Map(services.map((section) => [section.name!, serviceOf(section, node, ports)])),
    tunnels: tunnelsOf(
      merge(all, 'tunnels'),
      mesh.port,
      placeOf(all, 'tunnels', 'listen') ?? placeOf(all, 'tunnels', 'connect') ?? '',
    ),
    wifi: wifiOf(all, node, ports),
    web: {
      enabled: true,
      port: 8080,
      listen: [],
      tiles: null,
      respondd: false,
      installer: true,
      setup_wifi: true,
      ...merge(all, 'web'),
    },
    updates: updatesOf(merge(all, 'updates'), mesh.operatorKey !== null),
    ssh: { ...SSH_DEFAULTS, ...merge(all, 'ssh') },
    log: { level: 'info', format: 'text', ...merge(all, 'log') },
  };
}

function defaultChannels(roof: boolean): number[] {
  return [...(roof ? ROOF_CHANNELS : DEFAULT_CHANNELS)];
}

/** Whether a config has a list of channels of its own. */
export function namesChannels(config: Config): boolean {
  return config.mesh.channels.join() !== defaultChannels(statesRoof(config)).join();
}

export function defaultName(): string {
  return hostname().split('.')[0].slice(0, 63) || 'node';
}

function nodeOf(all: Section[], certified?: string): NodeConfig {
  const node = merge(all, 'node');
  return {
    name: node.name ?? certified ?? defaultName(),
    gateway: node.gateway ?? false,
    planner: node.planner ?? true,
    role: node.role ?? null,
    description: node.description ?? null,
    location: node.location ?? null,
    placement: node.placement ?? null,
    gain: node.gain ?? null,
    stateDir: node.state_dir ?? '/var/lib/rooftop',
    runDir: node.run_dir ?? '/run/rooftop',
  };
}

function meshOf(all: Section[], domain: Domain | null, key: Uint8Array, usual: number[]): MeshConfig {
  const mesh = { ...MESH_DEFAULTS, ...merge(all, 'mesh'), ...merge(all, 'domain') };
  return {
    domain: domain?.code ?? mesh.domain,
    keys: mesh.second_key ? [key, mesh.second_key] : [key],
    prefix: mesh.prefix,
    country: mesh.country ?? null,
    channels: merge(all, 'node').channels ?? mesh.channels ?? usual,
    licence: mesh.licence ?? [],
    pool: mesh.pool,
    port: mesh.port,
    encryption: mesh.encryption ?? 'none',
    linkKey: mesh.link_key ?? null,
    operatorKey: mesh.operator_key ?? null,
  };
}

function keyOf(all: Section[], file: string, spareKey?: Uint8Array): Uint8Array {
  const { key, key_file } = { ...merge(all, 'mesh'), ...merge(all, 'domain') };
  if (key_file === undefined) {
    const cure = 'Set key or key_file in [mesh], or run "rooftop init" to start or join a network.';
    return key ?? spareKey ?? failAt(file, `there is no mesh key. ${cure}`);
  }
  const where = `${placeOf(all, 'domain', 'key_file') ?? placeOf(all, 'mesh', 'key_file')}: key_file`;
  if (key) failAt(where, 'key is set as well. Remove one of the two.');
  const text = readNamedFile(key_file, where, { maxBytes: 4096, what: 'key file' });
  return readAt(`${where}: ${key_file}`, () => parseKey(text.trim()));
}

function serviceOf(section: Section, { gateway }: NodeConfig, interfaces: Config['interfaces']): ServiceConfig {
  const { address, port, protocol = 'tcp' } = merge([section], 'service', section.name);
  if (address === undefined || !port?.length) {
    failAt(section.where, 'a service needs an address and a port. Write them as address = .5 and port = 443.');
  }
  const where = `${section.settings.get('address')!.where}: address`;
  if (typeof address === 'string' && !gateway) {
    failAt(where, "a LAN's subnet may change, so write only the host's number, such as .5.");
  }
  if (typeof address === 'number' && lanPortOf({ interfaces }) === null) {
    failAt(where, 'this node has no LAN. Give a port "type = lan", or put the service in the config of its own node.');
  }
  return { address, protocol, ports: port };
}

function wifiOf(all: Section[], node: NodeConfig, interfaces: Config['interfaces']): WifiConfig {
  const wifi = { ...WIFI_DEFAULTS, ...merge(all, 'wifi') };
  const placeOfRadio = (radio: string): string =>
    all.find(({ kind, name }) => kind === 'interface' && name === radio)!.where;
  const extra = accessRadiosOf({ interfaces }).at(MOST_ACCESS_RADIOS);
  if (extra) failAt(placeOfRadio(extra), `a node can have ${MOST_ACCESS_RADIOS} access radios at most. Remove one.`);
  const [radio] = accessRadiosOf({ interfaces }, 'house');
  if (radio === undefined) return wifi;
  if (wifi.passphrase === null) {
    const cure = 'Set passphrase in [wifi], or serves = public for a radio that is only for guests.';
    failAt(placeOfRadio(radio), `the house's Wi-Fi has no passphrase. ${cure}`);
  }
  if (wifi.name === null && Buffer.byteLength(node.name) > NAME_BYTES) {
    failAt(placeOfRadio(radio), "the node's name is too long for the house's Wi-Fi. Set name in [wifi].");
  }
  return { ...wifi, name: wifi.name ?? node.name };
}

function interfaceOf(section: Section, channels: number[]): InterfaceConfig {
  const given = merge([section], 'interface', section.name);
  const settings: InterfaceConfig = { ...INTERFACE_DEFAULTS, ...given };
  const refuse = (key: string, cause: string): never => failAt(`${section.settings.get(key)!.where}: ${key}`, cause);
  const { type, driver, mode, band, channel } = settings;
  const radioKey = Object.keys(given).find((key) => key !== 'type');
  if (radioKey && (type === 'wired' || type === 'lan')) {
    refuse(radioKey, `only a radio has this, and ${section.name} is ${type}. Remove the line, or change the type.`);
  }
  const misplaced = (type === 'access' ? MESH_ONLY : type === 'radio' ? ACCESS_ONLY : []).find((key) => key in given);
  if (misplaced && type === 'access') refuse(misplaced, 'only a radio of the mesh has this. Remove the line.');
  if (misplaced === 'placement') refuse(misplaced, 'only an access radio has one of its own. Move it to [node].');
  if (misplaced) refuse(misplaced, 'only an access radio has this. Add type = access, or remove the line.');
  if (driver === 'wext' && mode === 'mesh') refuse('mode', 'the wext driver cannot do 802.11s. Write adhoc.');
  if ((settings.width ?? 20) > 20 && (band === '2.4' || driver === 'wext')) {
    refuse('width', 'only 5 GHz radios under nl80211 can be wider than 20 MHz. Remove the line.');
  }
  if (channel !== null && band !== null && bandOf(channel) !== band) {
    refuse('channel', `${channel} is not in the ${band} GHz band. Change the channel or the band.`);
  }
  if (channel !== null && type !== 'access' && !channels.includes(channel)) {
    refuse('channel', `the site does not allow ${channel}. Add it to channels, or use one of ${channels.join(', ')}.`);
  }
  if (band !== null && type === 'radio' && !channels.some((allowed) => bandOf(allowed) === band)) {
    refuse('band', `the site allows no channel at ${band} GHz. Add one to channels.`);
  }
  return settings;
}
