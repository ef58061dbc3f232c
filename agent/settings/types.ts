import type { Overrides } from '../topology/plan.js';

/** What an operator signs for the whole network. */
export interface NetworkSettings extends Overrides {
  /** 1 to 2^32 - 1. Only a higher serial replaces a document. */
  serial: number;
  /** IPv4 addresses for the LANs' DNS caches to ask. */
  dns: string[];
  /** Mbit/s for each LAN; null for no limit. Earlier releases know only this, and apply it both ways. */
  lanLimit: number | null;
  /** Where uploads have another limit than `lanLimit`. */
  lanLimitUp?: number | null;
  /** The houses that have limits of their own instead, by the names of their nodes. */
  houseLimits?: ({ node: string } & Limit)[];
  /** The operators' public keys, each as TYPE BASE64 NAME. */
  sshKeys?: string[];
  /** Absent while it is off. */
  publicWifi?: PublicWifi;
}

/** An open network for guests, on every node that has an access radio and does not refuse it. */
export interface PublicWifi {
  /** 1 to 32 bytes. */
  name: string;
  /** For each device. */
  limit: Limit;
  /** Null lets guests straight through. */
  splash: Splash | null;
}

/** The page that a guest must accept. */
export interface Splash {
  /** Plain text, in which line breaks count. */
  text: string;
  logo: Logo | null;
  /** An http or https address to go on to. */
  next: string | null;
  /** A guest accepts again after so long without traffic, and after so long in any case. Null for never. */
  idleMinutes: number | null;
  sessionMinutes: number | null;
  /** The MAC addresses, in lower case, of devices that are never held. */
  skip: string[];
}

/** A picture does not fit in a document, so it travels apart. `sha256` is in hex. */
export interface Logo {
  sha256: string;
  type: 'image/png' | 'image/jpeg' | 'image/gif' | 'image/webp';
}

/** In Mbit/s; null for no limit. */
export interface Limit {
  down: number | null;
  up: number | null;
}

export type SettingsValues = Omit<NetworkSettings, 'serial'>;

/** The settings in force, and how far they have spread. */
export interface Rollout {
  settings: NetworkSettings | null;
  /** The serial of a later document that cut nodes off, and undid itself. */
  undone: number | null;
  nodes: { id: string; name: string; online: boolean; serial: number; applied: boolean }[];
}
