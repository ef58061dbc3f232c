// What a node does next under an order.
import type { Build, Order, Package } from '../../updates/order.js';
import { awaited, haltOf, type Member } from '../../updates/stages.js';
import type { Phase } from '../../updates/status.js';
import { compareVersions } from '../../updates/version.js';
import { isOpen } from '../../updates/window.js';
import type { Result } from './installer.js';

/** A release that brings the machine down looks like a power cut, so those are forgiven only so often. */
const MOST_TRIES = 3;

export interface Situation {
  order: Order;
  self: string;
  /** The other nodes. */
  members: Member[];
  installed: Build | null;
  /** Why this node installs nothing. */
  bar: string | null;
  /** Why it cannot store the packages. */
  problem: string | null;
  /** A halt that it has already heard of. */
  halt: string | null;
  result: Result | null;
  whole: boolean;
  /** Seconds since the signing. */
  age: number | null;
  /** Whether the order may still be on its way to others. */
  patient: boolean;
}

export interface Decision {
  phase: Phase;
  note?: string;
}

export function packageFor({ packages }: Order, installed: Build | null): Package | undefined {
  return packages.find(({ format, arch }) => format === installed?.format && arch === installed.arch);
}

export function decide(situation: Situation): Decision {
  const { order, self, members, installed, bar, problem, result, age } = situation;
  if (order.packages.length === 0) return { phase: 'cancelled' };
  const own = packageFor(order, installed);
  if (installed && own?.version === installed.version) return { phase: 'updated' };
  if (result?.outcome === 'failed') return { phase: 'failed', note: result.reason };
  if (result?.outcome === 'interrupted' && result.tries >= MOST_TRIES)
    return { phase: 'failed', note: `it was interrupted ${result.tries} times` };
  const halt = situation.halt ?? haltOf(order, members);
  if (halt !== null) return { phase: 'halted', note: halt };

  const unable = (note: string): Decision => ({ phase: 'unable', note });
  if (order.skip.includes(self)) return unable('the operator left it out');
  if (!installed) return unable('it was not installed from a .deb or a tarball');
  if (bar !== null) return unable(bar);
  if (!own) return unable(`the release has no ${installed.format} package for ${installed.arch}`);
  if (compareVersions(own.version, installed.version) <= 0) return unable('the release is older than what it runs');
  if (result?.outcome === 'unable') return unable(result.reason);
  if (!situation.whole) return problem === null ? { phase: 'fetching' } : unable(problem);

  const waiting = (what: string): Decision => ({ phase: 'waiting', note: `it waits for ${what}` });
  // Alone, it would hear of no failure, and its trial would prove nothing.
  if (members.length > 0 && !members.some(({ online }) => online)) return waiting('the mesh');
  if (awaited(order, self, members, situation.patient) !== null) return waiting('an earlier stage');
  if (order.window && age === null) return waiting('a neighbour that knows the time');
  if (order.window && !isOpen(order.window, age!)) return waiting('the window');
  return { phase: 'installing' };
}
