import { openNetwork, openRadios } from '../../netlink-binding/index.js';
import type { Config } from '../config/types.js';
import { startControlServer } from './control/server.js';
import { Daemon } from './daemon.js';
import type { Host } from './host/host.js';
import { saePassword } from './interfaces/radio-cards.js';
import { createLog } from './host/log.js';
import { PlannerProcess } from './planner/process.js';
import { requirePrivileges } from './host/privileges.js';
import { openRouting } from './routing/index.js';
import { Secrets } from './host/secrets.js';
import { StateFile } from './state-file.js';
import { logsToJournal, notifySystemd } from './host/systemd.js';
import { Tables } from './host/tables.js';
import { Troubles } from './host/troubles.js';

export interface RunningDaemon extends Pick<Host, 'log' | 'troubles' | 'tables'> {
  daemon: Daemon;
  stop(): Promise<void>;
}

/** Whatever can refuse comes first, so a start that fails has changed nothing. */
export async function startDaemon(config: Config, software: string, lent?: string | null): Promise<RunningDaemon> {
  requirePrivileges();
  const { node, mesh } = config;
  const secrets = new Secrets();
  for (const secret of [...mesh.keys, mesh.linkKey, config.identity?.seed, saePassword(mesh)])
    if (secret) secrets.add(secret);
  const log = createLog(config.log, secrets, { journal: logsToJournal() });
  const troubles = new Troubles(log, secrets);

  let started: (daemon: Daemon) => void = () => {};
  const ready = new Promise<Daemon>((resolve) => (started = resolve));
  const control = await startControlServer(node.runDir, async (request) => (await ready).answer(request));
  try {
    const [planner, routing] = await Promise.all([PlannerProcess.open(config.modules), openRouting(config, log)]);
    log(
      'info',
      `${software} starts as ${node.gateway ? 'gateway' : 'node'} ${node.name}, routing with ${routing.name}`,
    );
    const kernel = await openNetwork();
    const host = { config, log, troubles, kernel, tables: new Tables({ log, troubles, kernel }) };
    const state = new StateFile(node.stateDir, host);
    const identity = new StateFile(node.stateDir, host, 'identity');
    const [radios, saved, savedIdentity] = await Promise.all([openRadios(), state.load(), identity.load()]);
    const daemon = new Daemon({
      host,
      secrets,
      radios,
      routing,
      planner,
      state,
      identity,
      saved,
      savedIdentity,
      software,
      lent,
    });
    await daemon.start();
    started(daemon);
    const endBeats = notifySystemd(log);
    const stop = async (): Promise<void> => {
      endBeats();
      await daemon.stop().finally(() => control.close());
    };
    return { daemon, log, troubles, tables: host.tables, stop };
  } catch (error) {
    control.close();
    throw error;
  }
}
