import type { Network } from '../../../netlink-binding/index.js';
import { plainName, runTool } from '../host/run-tool.js';

export const FRAME_BYTES = 1514;

export interface Queue {
  dev: string;
  kind: string;
  handle: string;
}

/** Runs commands in one process, up to the first that fails. Names in them must have passed `plainName`. */
export function tc(...commands: string[]): Promise<string> {
  return runTool('tc', ['-batch', '-'], `${commands.join('\n')}\n`);
}

/** For removing what may not be there. */
export async function tcAnyway(...commands: string[]): Promise<void> {
  if (commands.length > 0) await runTool('tc', ['-force', '-batch', '-'], `${commands.join('\n')}\n`).catch(() => {});
}

/** Leaves out interfaces whose names `tc` could not be given safely. */
export async function listQueues(): Promise<Queue[]> {
  const lines = (await tc('qdisc show')).matchAll(/^qdisc (\S+) (\S+) dev (\w[\w.@+-]*) /gm);
  return Array.from(lines, ([, kind, handle, dev]) => ({ dev, kind, handle }));
}

/** Gives an interface a place for filters in both directions. False if somebody's `ingress` queue has that place. */
export async function addHooks(name: string, queues: Queue[]): Promise<boolean> {
  const dev = plainName(name);
  const has = (kind: string): boolean => queues.some((queue) => queue.dev === name && queue.kind === kind);
  if (has('clsact')) return true;
  if (has('ingress')) {
    // An earlier release leaves an empty one behind.
    if ((await tc(`filter show dev ${dev} ingress`)).trim() !== '') return false;
    await tc(`qdisc del dev ${dev} ingress`);
  }
  await tc(`qdisc replace dev ${dev} clsact`);
  return true;
}

/** An `ifb` interface, which queues what is redirected to it and then hands it back. */
export async function addDetour(kernel: Network, name: string): Promise<void> {
  if (!(await kernel.interface(name))) await kernel.createInterface(name, 'ifb');
  await kernel.setFlags(name, { up: true });
}

/** A queue that keeps each connection's delay short at this rate. Not every kernel has it. */
export function flowQueue(mbits: number, flows: number): string {
  // CoDel's target must leave time for a full frame and a half.
  return `fq_codel flows ${flows} limit 1000 target ${Math.ceil(Math.max(5, 18 / mbits))}ms`;
}

export const bitsOf = (mbits: number): string => `${Math.round(mbits * 1e6)}bit`;

/** The bytes that pass in so many milliseconds, and at least `least`. */
export const bytesIn = (milliseconds: number, mbits: number, least: number): number =>
  Math.max(least, Math.round(125 * mbits * milliseconds));
