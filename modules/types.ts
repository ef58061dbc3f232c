import type { Width } from './radio-model.js';
import type { Site } from './site.js';

/** A link towards a gateway, from a radio of one node to a radio of its parent. Radios are indexes into the site. */
export interface Uplink {
  from: number;
  to: number;
}

/** An uplink that a node may take. */
export interface Choice extends Uplink {
  /** Expected Mbit/s. */
  rate: number;
  /** In dBm; null on a wire, or where the driver cannot tell. */
  signal: number | null;
  /** The only channels on which it should be: it is too weak on the others, or is to keep its radar channel. */
  channels?: number[];
  /** The widest that it should be, where it is to keep its radar channel. */
  widest?: Width;
}

/** How a radio sends on its channel. */
export interface RadioSetting {
  width: Width;
  /** Whole dBm; null is the most that the radio may use. */
  power: number | null;
  /** Whether it asks to send before each long frame. */
  rts: boolean;
}

/** By radio. Null, like no list, is 20 MHz at the most power and without RTS. */
export type RadioSettings = readonly (RadioSetting | null)[];

/** What a plan's goodput depends on. Uplinks are by node; channels and settings are by radio. */
export interface Arrangement {
  uplinks: readonly (Uplink | null)[];
  channels: readonly (number | null)[];
  settings?: RadioSettings;
}

export interface LinksRequest {
  site: Site;
  /** By node: the uplinks that it may take, after overrides. A gateway has none. */
  choices: Choice[][];
  /** What runs now. An uplink that is no longer a choice is null. Channels are by radio. */
  current: { uplinks: (Uplink | null)[]; channels: (number | null)[]; settings?: RadioSettings };
  seed: number;
  /** From 1 up: how many times the usual gain a change should bring, because the mesh has had many lately. */
  thrift?: number;
  /** Set when one plan asks again because the answer had to be altered: the first answer, which need not be sought twice. */
  first?: LinksResult;
}

export interface LinksResult {
  /** By node; null for gateways alone. */
  uplinks: (Uplink | null)[];
  /**
   * By node: the channel that the module had in mind for each uplink. A module that proposes channels claims to gain
   * capacity, so a working tree is replaced only if the gain is still there once the channel module has chosen.
   */
  proposals?: (number | null)[];
  /** The width, power and RTS that it had in mind with those channels. */
  settings?: RadioSettings;
}

/** Radios that share a name and a channel. Wired cells are not shown to channel modules. */
export interface Cell {
  radios: number[];
  /** The channels that every radio of the cell may use, and on which its links are loud enough; never empty. */
  allowed: number[];
  /** For each of those, the widest that the cell can be on it; all 20 if absent. */
  widest?: Width[];
  /** How many nodes' traffic crosses the cell's uplinks, summed over them; 0 for a backup. */
  load: number;
  /** The allowed channel that most of the cell is on now. */
  current: number | null;
  /** The allowed channel that the links module had in mind. */
  proposed: number | null;
}

export interface ChannelsRequest {
  site: Site;
  uplinks: (Uplink | null)[];
  /** The most loaded first. */
  cells: Cell[];
  /** What goes with the cells' `current` and `proposed` channels. */
  settings?: { current: RadioSettings; proposed: RadioSettings };
  seed: number;
}

/** What a channels module may give for a cell in place of a bare channel. */
export interface CellSetting {
  /** The primary channel. */
  channel: number;
  /** 20 if absent. */
  width?: Width;
  /** Whole dBm, in the order of the cell's radios. Null, like no list, is the most that the radio may use. */
  powers?: (number | null)[];
  /** Whether the cell's radios ask to send before each long frame: all alike, or in their order. False if absent. */
  rts?: boolean | boolean[];
}

export interface NodeAddresses {
  /** A bare address. */
  routerId: string;
  /** The node's own address on its LAN, in CIDR form. */
  lan: string;
}

export interface AddressesRequest {
  site: Site;
  /** The radios of each cell, wired ones too; the most loaded cell first. */
  cells: number[][];
  /** In CIDR form. */
  pool: string;
  /** Subnets of nodes that are out of reach. Whoever holds an address in one may keep it; nobody else may take one. */
  reserved: string[];
  /** What each node and radio holds now. Parts that formed apart may hold the same. */
  current: { nodes: (NodeAddresses | null)[]; radios: (string | null)[] };
}

export interface AddressesResult {
  nodes: NodeAddresses[];
  /** By radio, in CIDR form; null for one that is in no cell. */
  radios: (string | null)[];
}

/** The same request must give the same result, and a module must keep nothing between calls. */
export interface PlanningModule<Kind, Request, Result> {
  kind: Kind;
  name: string;
  plan(request: Request): Result | Promise<Result>;
}

export type LinksModule = PlanningModule<'links', LinksRequest, LinksResult>;
/** Gives one channel, or one `CellSetting`, for each cell, in the order of the request. */
export type ChannelsModule<Given extends number | CellSetting = number> = PlanningModule<
  'channels',
  ChannelsRequest,
  Given[]
>;
export type AddressesModule = PlanningModule<'addresses', AddressesRequest, AddressesResult>;

export interface PlanningModules {
  links: LinksModule;
  channels: ChannelsModule<number | CellSetting>;
  addresses: AddressesModule;
}

export type PlanningKind = keyof PlanningModules;

/** The keys of a `[modules.KIND]` section, in lower case, and their values. */
export type ModuleOptions = Record<string, string>;
