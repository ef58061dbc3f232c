import type { Band, Width } from '../../modules/radio-model.js';
import type { Credentials } from '../identity/certificate.js';
import type { Overrides } from '../topology/plan.js';
import type { Speed } from '../topology/snapshot.js';
import type { SshConfig } from './ssh.js';
import type { TunnelsConfig } from './tunnels.js';
import type { UpdatesConfig } from './updates.js';
import type { WifiConfig } from './wifi.js';

/** The settings in effect, after defaults and the site, domain and node levels have been merged. */
export interface Config {
  node: NodeConfig;
  mesh: MeshConfig;
  /** Null unless the node was set up from an invitation. */
  identity: Credentials | null;
  /** By interface name. */
  interfaces: Map<string, InterfaceConfig>;
  modules: Record<ModuleKind, ModuleChoice>;
  overrides: Pick<Overrides, 'prefer' | 'block'>;
  lan: { dhcp: boolean; dns: boolean };
  gateway: {
    nat: boolean;
    /** The interface that leads to the Internet; null takes the one with a default route. */
    upstream: string | null;
    /** An address that must answer pings for the upstream to count as working. */
    probe: string | null;
    /** What its line carries. */
    speed: Speed | null;
    /** It serves only while no other gateway can. */
    backup: boolean;
  };
  firewall: {
    /** Null if the config does not say, which leaves it open. */
    policy: 'open' | 'closed' | null;
    /** Addresses on a gateway's upstream network that may read the nodes' status pages. */
    dashboard: string[];
  };
  /** What a closed firewall lets the houses reach, by name. */
  services: Map<string, ServiceConfig>;
  tunnels: TunnelsConfig;
  wifi: WifiConfig;
  web: {
    enabled: boolean;
    port: number;
    /** Addresses to serve on; empty means loopback and the LAN. */
    listen: string[];
    /** A URL template for map tiles. */
    tiles: string | null;
    respondd: boolean;
    /** Whether the LAN has the installer's pages, on port 80. */
    installer: boolean;
    /** Whether a node with no LAN port and no neighbour may lend a radio to reach them. */
    setup_wifi: boolean;
  };
  updates: UpdatesConfig;
  ssh: SshConfig;
  log: { level: 'error' | 'warn' | 'info' | 'debug'; format: 'text' | 'json' };
}

export interface ServiceConfig {
  /** An address on a gateway's upstream network, or the number of a host on this node's LAN. */
  address: string | number;
  protocol: 'tcp' | 'udp';
  ports: number[];
}

export interface NodeConfig {
  /** 1 to 63 bytes. */
  name: string;
  gateway: boolean;
  /** False keeps a weak node from planning while any other can. */
  planner: boolean;
  role: string | null;
  description: string | null;
  location: { lat: number; lon: number } | null;
  /** Null if the config does not say. */
  placement: 'outdoor' | 'indoor' | null;
  /** The dBi of every antenna that has no figure of its own. */
  gain: number | null;
  stateDir: string;
  runDir: string;
}

export interface MeshConfig {
  /** The domain's code; the tag in cell names is derived from it. */
  domain: string;
  /** 32 bytes each. The first signs; a second, during rotation, is also accepted. */
  keys: Uint8Array[];
  /** At most 21 bytes. */
  prefix: string;
  country: string | null;
  /** The channels that the site allows, in ascending order. */
  channels: number[];
  /** Limits that replace the country's, in dBm EIRP. */
  licence: { channels: number[]; eirp: number }[];
  pool: string;
  /** The UDP port of hellos. */
  port: number;
  encryption: 'none' | 'sae';
  /** What the SAE password is derived from, if not the mesh key. */
  linkKey: Uint8Array | null;
  /** The 32-byte Ed25519 public key that network-wide settings must be signed with. */
  operatorKey: Uint8Array | null;
}

export interface InterfaceConfig {
  type: 'radio' | 'wired' | 'lan' | 'access' | 'ignore';
  driver: 'auto' | 'nl80211' | 'wext';
  mode: 'auto' | 'mesh' | 'adhoc';
  /** The band that the antenna is built for. */
  band: Band | null;
  /** Pins the radio to a channel. */
  channel: number | null;
  /** The longest link, in metres. */
  distance: number | null;
  /** The antenna's dBi, less what its cable loses. */
  gain: number | null;
  /** The most dBm to send with, where the law would allow more. */
  power: number | null;
  /** The width that its cell should have, where that can be. */
  width: Width | null;
  /** Overrides the plan. */
  rts: boolean | null;
  /** Which networks an access radio carries; both if absent. */
  serves?: 'both' | 'house' | 'public';
  /** Where an access radio's antenna is, if not where the node's are. */
  placement?: 'outdoor' | 'indoor';
}

export type ModuleKind = 'links' | 'channels' | 'addresses' | 'routing';

export interface ModuleChoice {
  /** A built-in module, an absolute file path or an npm package. Routing may be `auto`. */
  name: string;
  /** From the `[modules.KIND]` section; the module validates them. */
  options: Record<string, string>;
  /** The folder that a package name is resolved from. */
  from: string;
}
