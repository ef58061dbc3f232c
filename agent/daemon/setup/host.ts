import { mkdirSync } from 'node:fs';
import { openNetwork } from '../../../netlink-binding/index.js';
import type { Config } from '../../config/types.js';
import type { Host } from '../host/host.js';
import { createLog } from '../host/log.js';
import { requirePrivileges } from '../host/privileges.js';
import { Secrets } from '../host/secrets.js';
import { logsToJournal } from '../host/systemd.js';
import { Tables } from '../host/tables.js';
import { Troubles } from '../host/troubles.js';

/** The set-up networks run before there is an agent, and on through its restarts, so each has a host of its own. */
export async function openHost(config: Config): Promise<Host> {
  requirePrivileges();
  mkdirSync(config.node.runDir, { recursive: true, mode: 0o700 });
  const secrets = new Secrets();
  const log = createLog(config.log, secrets, { journal: logsToJournal() });
  const parts = { log, troubles: new Troubles(log, secrets), kernel: await openNetwork() };
  return { config, ...parts, tables: new Tables(parts) };
}

export async function closeHost({ tables, kernel }: Host): Promise<void> {
  await tables.close();
  kernel.close();
}
