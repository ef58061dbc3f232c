import type { Config } from '../../agent/config/types.js';
import type { Claim } from '../../agent/daemon/interfaces/claims.js';
import type { Snapshot } from '../../agent/topology/snapshot.js';
import type { Interface, Network, Radios, WirelessInterface } from '../../netlink-binding/index.js';

export interface Finding {
  status: 'ok' | 'skipped' | 'warning' | 'problem';
  message: string;
  /** What to do about a warning or a problem. */
  cure: string | null;
}

/** The node under examination. Checks only look: they are safe beside a running agent. */
export interface Patient {
  config: Config;
  network: Pick<Network, 'addresses' | 'routes'>;
  radios: Pick<Radios, 'open' | 'country'>;
  interfaces: Interface[];
  wireless: WirelessInterface[];
  /** The radios that the agent leaves alone, and why. */
  claims: Map<string, Claim>;
  /** The interfaces that are there and that the agent would use, by what for. */
  used: Record<'radio' | 'wired' | 'lan', string[]>;
  /** The running agent's view, or why there is none. */
  snapshot: Snapshot | Error;
}

export type Check = (patient: Patient) => Promise<Finding[]>;

export const ok = (message: string): Finding => ({ status: 'ok', message, cure: null });
export const skipped = (message: string): Finding => ({ status: 'skipped', message, cure: null });
export const warning = (message: string, cure: string): Finding => ({ status: 'warning', message, cure });
export const problem = (message: string, cure: string): Finding => ({ status: 'problem', message, cure });

export const sentence = (text: string): string => `${text[0].toUpperCase()}${text.slice(1)}.`;

/** The faults, or else the one finding that all is well. */
export function orElse(faults: Finding[], allWell: string): Finding[] {
  return faults.length > 0 ? faults : [ok(allWell)];
}
