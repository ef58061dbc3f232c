import { INTERFACE_DEFAULTS } from '../../agent/config/assemble.js';
import type { Config } from '../../agent/config/types.js';
import { startDaemon, type RunningDaemon } from '../../agent/daemon/start.js';
import { startServices, type Services } from './services.js';

/** The agent and its services, under one config. */
export interface Run extends RunningDaemon, Pick<Services, 'route'> {
  config: Config;
}

/** The agent leaves the radio `lent` alone. Calls `onMove` whenever the node's addresses may have changed. */
export async function startRun(
  config: Config,
  software: string,
  lent: string | null,
  onMove: () => void,
): Promise<Run> {
  const interfaces = new Map(config.interfaces);
  // An access radio keeps its type, since the LAN's bridge follows from that.
  if (lent !== null && interfaces.get(lent)?.type !== 'access') {
    interfaces.set(lent, { ...INTERFACE_DEFAULTS, ...interfaces.get(lent), type: 'ignore' });
  }
  const running = await startDaemon({ ...config, interfaces }, software, lent);
  const services = startServices(config, running);
  running.daemon.followWhereabouts(() => (services.follow(), onMove()));
  const stop = async (): Promise<void> => void (await Promise.all([running.stop(), services.stop()]));
  return { ...running, config, route: services.route, stop };
}
