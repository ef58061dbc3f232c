import type { Config } from '../../agent/config/types.js';
import { Chore } from '../../agent/daemon/chore.js';
import type { RunningDaemon } from '../../agent/daemon/start.js';
import type { Respondd } from '../../web/respondd/server.js';
import type { StatusServer } from '../../web/status/server.js';

/** Starts the status page and respondd, if wanted. The mesh never depends on them. Gives a function that stops them. */
export function startServices({ web, mesh }: Config, { daemon, log, troubles }: RunningDaemon): () => Promise<void> {
  let page: StatusServer | undefined;
  let respondd: Respondd | undefined;

  const servePage = async (): Promise<void> => {
    const { startStatusServer } = await import('../../web/status/server.js');
    page ??= await startStatusServer(daemon, { port: web.port, hosts: [], tiles: web.tiles, pool: mesh.pool });
    const { lan } = daemon.whereabouts;
    const before = page.urls;
    try {
      await page.setHosts(web.listen.length > 0 ? web.listen : ['127.0.0.1', ...(lan ? [lan] : [])]);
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
  daemon.followWhereabouts(follow);
  follow();
  return async () => {
    await Promise.all(chores.map((chore) => chore.stop()));
    await Promise.all([page?.close(), respondd?.close()]);
  };
}
