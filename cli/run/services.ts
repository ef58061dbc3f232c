import { hostOf } from '../../modules/ipv4.js';
import type { Config } from '../../agent/config/types.js';
import { Chore } from '../../agent/daemon/host/chore.js';
import { watchForLogos } from '../../agent/daemon/logo/index.js';
import type { RunningDaemon } from '../../agent/daemon/start.js';
import { watchForUpdates } from '../../agent/daemon/updates/index.js';
import type { Respondd } from '../../web/respondd/server.js';
import type { Router } from '../../web/status/listener.js';
import type { StatusServer } from '../../web/status/server.js';

export interface Services {
  /** The status page's router, once it is served. */
  route(): Router | undefined;
  /** The node's addresses or interfaces may have changed. */
  follow(): void;
  stop(): Promise<void>;
}

/** Starts the status page and respondd, if wanted, and watches for updates and logos. The mesh never depends on them. */
export function startServices(config: Config, running: RunningDaemon): Services {
  const [{ web, mesh }, { daemon, log, troubles }] = [config, running];
  const updates = watchForUpdates(config, running);
  const logos = watchForLogos(config, running);
  let page: StatusServer | undefined;
  let respondd: Respondd | undefined;

  const servePage = async (): Promise<void> => {
    const { startStatusServer } = await import('../../web/status/server.js');
    page ??= await startStatusServer(daemon, {
      port: web.port,
      hosts: [],
      tiles: web.tiles,
      pool: mesh.pool,
      updates: updates.wake,
      logos: logos.open,
    });
    const { lan, doors } = daemon.whereabouts;
    const before = page.urls;
    try {
      await page.setHosts(
        web.listen.length > 0
          ? web.listen
          : ['127.0.0.1', ...(lan ? [lan] : doors.map(({ address }) => hostOf(address)))],
      );
    } finally {
      for (const url of page.urls) if (!before.includes(url)) log('info', `the status page is at ${url}`);
    }
  };
  const serveRespondd = async (): Promise<void> => {
    const { startRespondd } = await import('../../web/respondd/server.js');
    respondd ??= await startRespondd(daemon, { interfaces: [] });
    respondd.setInterfaces(daemon.whereabouts.meshInterfaces);
  };

  const chores = [
    ...(web.enabled ? [new Chore('the status page', troubles, servePage)] : []),
    ...(web.respondd ? [new Chore('respondd', troubles, serveRespondd)] : []),
  ];
  const follow = (): void => chores.forEach((chore) => void chore.request());
  follow();
  const stop = async (): Promise<void> => {
    await Promise.all(chores.map((chore) => chore.stop()));
    await Promise.all([page?.close(), respondd?.close(), updates.stop(), logos.stop()]);
  };
  return { route: () => page?.route, follow, stop };
}
