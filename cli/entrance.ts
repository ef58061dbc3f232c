// How the operator's commands reach the mesh: through the agent on this machine, or any node's status page.
import { setTimeout as sleep } from 'node:timers/promises';
import type { Command } from 'commander';
import { DEFAULT_CONFIG_FILE, loadConfig } from '../agent/config/load.js';
import { ask } from '../agent/daemon/control/client.js';
import type { Snapshot } from '../agent/topology/snapshot.js';
import { InputError, messageOf } from '../text/input-error.js';
import { ADDRESS_FORM, fetchSnapshot, originOf, sendSettings } from '../web/dashboard/follow/node-client.js';

/** A busy node may go on answering with its snapshot from before for this long. */
export const STALE_SECONDS = 20;

export interface Target {
  config: string;
  node?: string;
  json?: boolean;
}

export interface Entrance {
  snapshot(): Promise<Snapshot>;
  /** Hands over a signed document, in base64. */
  publish(document: string): Promise<unknown>;
}

export function withTarget(command: Command): Command {
  return command
    .option('--config <file>', 'the config of the agent on this machine', DEFAULT_CONFIG_FILE)
    .option('--node <address>', "go through this node's status page instead")
    .option('--json', 'print JSON');
}

/** The origin of the status page that `--node` names. */
export function parseNodeFlag(address: string): string {
  const origin = originOf(address);
  if (!origin) throw new InputError(`--node must be ${ADDRESS_FORM}.`);
  return origin;
}

export function entranceOf({ config, node }: Target): Entrance {
  if (node === undefined) {
    const { runDir } = loadConfig(config).node;
    return {
      snapshot: () => ask(runDir, { op: 'snapshot' }),
      publish: (document) => ask(runDir, { op: 'publish-settings', document }),
    };
  }
  const origin = parseNodeFlag(node);
  const fail = (error: unknown): never => {
    throw new Error(`${origin}: ${messageOf(error)}`);
  };
  return {
    snapshot: () => fetchSnapshot(origin).catch(fail),
    publish: (document) => sendSettings(origin, document).catch(fail),
  };
}

/**
 * Asks for a snapshot each second, until the seconds that `patience` gives for the last one are up. The node may be
 * silent for a while, as when it restarts or a new plan takes the way to it down. Null if it never answered.
 */
export async function watchMesh(
  entrance: Entrance,
  patience: (snapshot: Snapshot | null) => number,
): Promise<Snapshot | null> {
  const started = performance.now();
  let snapshot: Snapshot | null = null;
  do {
    await sleep(1000);
    snapshot = await entrance.snapshot().catch(() => snapshot);
  } while (performance.now() - started < 1000 * patience(snapshot));
  return snapshot;
}
