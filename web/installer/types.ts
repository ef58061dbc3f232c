// What the installer's pages and their node say to each other. Only the two use it, and they come in one package.

import type { WifiLogin } from '../../text/wifi-link.js';

/** The way in that a request came by. */
export interface Door {
  port: string;
  /** It is the set-up Wi-Fi, which any passer-by can join. */
  wireless: boolean;
}

export interface PageState {
  door: Door;
  configured: boolean;
  hasPassword: boolean;
  /** Whether the reader may change the set-up. */
  admitted: boolean;
  /** Null before set-up, and for a reader on the set-up Wi-Fi who has not given the password. */
  node: NodeState | null;
  /** Why the last set-up could not be started. */
  failure: string | null;
}

export interface NodeState {
  name: string;
  gateway: boolean;
  /** Whether each node of its network needs a join code of its own. */
  invites: boolean;
  online: boolean;
  /** Why it has no Internet. */
  cause: string | null;
  /** The name of the next node towards a gateway. */
  uplink: string | null;
  neighbours: { name: string; radio: string; signal: number | null; steady: boolean }[];
  /** The radio that carries the set-up Wi-Fi, and so is not in the mesh. */
  lent: string | null;
  /** Null if no radio is for the house. It is `lent` while the set-up Wi-Fi has its radio. */
  wifi: { name: string; state: 'on' | 'off' | 'lent'; devices: number } | null;
}

export interface Heard {
  key: string;
  /** The nodes that it is known to be. */
  names: string[];
  /** A neighbour's address, or a cell's name. */
  label: string;
  channel: number | null;
  /** It is a cell of some other Rooftop network. */
  foreign: boolean;
  /** dBm; null once it has gone silent. */
  signal: number | null;
  peak: number;
}

export interface Readings {
  /** In dBm: the ends of the meter, and the least that is usable and good. */
  scale: { lowest: number; highest: number; usable: number; good: number };
  radios: { name: string; heard: Heard[]; trouble: string | null }[];
}

export interface Finding {
  check: string;
  status: 'ok' | 'skipped' | 'warning' | 'problem';
  message: string;
  cure: string | null;
}

/**
 * The wizard's answers as they were typed. `network` is `join`, `new` or `keep`; `gain.RADIO` is a number, `ignore`
 * or `access`, and with any `access` there are `wifi.name`, `wifi.passphrase` and `wifi.public`;
 * `port.NAME` is `lan`, `wired` or `none`. For a new network, `keys` is `own` or `shared`; with `own`, `key` is the
 * operator's key, and `kept` says that the reader has it. The rest are named as the flags of `rooftop init`.
 */
export type Form = Record<string, string>;

export interface Questions {
  radios: string[];
  ports: string[];
  /** The port with the default route. */
  upstream: string | null;
  countries: string[];
  routings: string[];
  shortestPassword: number;
  /** What the node has now, or else what is usual. */
  form: Form;
  configured: boolean;
  /** The join code of a network that shares one key. */
  code: string | null;
  /** Null unless the node has an identity. */
  grant: Grant | null;
  /** For a new network. It is made afresh for each reader. */
  key: KeyFile;
}

/** What the operator has settled for a node. */
export interface Grant {
  name: string;
  gateway: boolean;
}

export interface KeyFile {
  name: string;
  text: string;
}

export interface Invited {
  name: string;
  code: string;
  notes: string[];
}

export interface Checked {
  /** What the join code says of the country. */
  country: string | null;
  /** Null unless the code is one node's own. */
  grant: Grant | null;
}

export interface Saved {
  name: string;
  domain: string;
  /** Null where each node needs its own. */
  code: string | null;
  wifi: WifiLogin | null;
  notes: string[];
}

/** An answer that cannot be used. */
export class FormError extends Error {
  constructor(
    readonly field: string,
    message: string,
  ) {
    super(message);
  }
}

/** The node behind the pages. */
export interface InstallerSource {
  /** Null for an address that is not on the LAN side. */
  doorOf(address: string): Door | null;
  isConfigured(): boolean;
  passwordHash(): string | null;
  /** Somebody who may be there has asked for something. */
  noteUse(door: Door): void;
  failure(): string | null;
  state(): Promise<NodeState | null>;
  /** `reset` names a radio whose peaks start afresh. With `scan`, radios that have neighbours look for others too. */
  listen(wishes: { reset?: string; scan: boolean }): Promise<Readings>;
  examine(): Promise<Finding[]>;
  questions(door: Door): Promise<Questions>;
  /** Checks the answers that are there so far. Throws FormError. */
  check(form: Form): Promise<Checked>;
  /** Writes the config and takes it up. `confirm` is called at the last moment, and throws if the reader has lost the right. */
  save(form: Form, door: Door, confirm: () => void): Promise<Saved>;
  /** Makes another node's join code from `key`, `name` and `may`. Throws FormError. */
  invite(form: Form): Promise<Invited>;
  wifi(): WifiLogin | null;
  /** Ends the set-up Wi-Fi, and gives its radio back. */
  finish(): void;
}
