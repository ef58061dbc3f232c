// All that an idle node loads of updates: it repeats its last word, and wakes the updater when there is work.
import { join } from 'node:path';
import type { Config } from '../../config/types.js';
import { isSettled, updateView } from '../../updates/status.js';
import { Chore } from '../host/chore.js';
import type { RunningDaemon } from '../start.js';
import { textOf } from '../host/files.js';
import { INSTALLED } from './installed.js';
import type { Updater } from './updater.js';

export interface Updates {
  wake(): Promise<Updater>;
  stop(): Promise<void>;
}

export function watchForUpdates(config: Config, running: RunningDaemon): Updates {
  const { daemon, troubles } = running;
  const folder = join(config.node.stateDir, 'updates');
  const said = Buffer.from(textOf(join(folder, 'status.json')) ?? '');
  const own = updateView(said);
  const settled = own !== null && isSettled(own) && own.running === (INSTALLED?.version ?? null);
  let updater: Promise<Updater> | undefined;
  let stopped = false;

  const wake = (): Promise<Updater> => {
    if (stopped) return Promise.reject(new Error('The node is restarting. Try again.'));
    return (updater ??= import('./updater.js')
      .then(({ Updater }) => Updater.start(config, running, folder, own))
      .catch((error: unknown) => {
        updater = undefined;
        throw error;
      }));
  };
  const hasWork = (): boolean => {
    if (own && !settled) return true;
    const { operatorKey, nodes, neighbours } = daemon.fleet();
    const near = nodes.filter(({ id }) => neighbours.some(({ node }) => node === id));
    const views = near.flatMap(({ update }) => (update && updateView(update.status)) ?? []);
    const differs = views.some((view) => view.serial !== (own?.serial ?? 0) || (own !== null && !isSettled(view)));
    return operatorKey !== null && differs;
  };
  const chore = new Chore('updates', troubles, async () => void (!updater && hasWork() && (await wake())));

  if (settled) daemon.reportUpdate(said);
  daemon.followFleet(() => void chore.request());
  void chore.request();
  return {
    wake,
    async stop() {
      await chore.stop();
      stopped = true;
      await updater?.then(
        (awake) => awake.stop(),
        () => {},
      );
    },
  };
}
