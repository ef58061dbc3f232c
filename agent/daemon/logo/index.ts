// All that a node loads for the splash page's logo, until the settings name one.
import { existsSync } from 'node:fs';
import type { Config } from '../../config/types.js';
import { logoFolderOf } from '../../settings/public-wifi/logo-file.js';
import { Chore } from '../host/chore.js';
import type { RunningDaemon } from '../start.js';
import type { LogoKeeper } from './keeper.js';

export interface Logos {
  open(): Promise<LogoKeeper>;
  stop(): Promise<void>;
}

export function watchForLogos(config: Config, running: RunningDaemon): Logos {
  const { daemon, troubles } = running;
  const heldAny = existsSync(logoFolderOf(config.node.stateDir));
  let keeper: Promise<LogoKeeper> | undefined;
  const open = (): Promise<LogoKeeper> =>
    (keeper ??= import('./keeper.js').then(({ LogoKeeper }) => new LogoKeeper(config, running, () => daemon.fleet())));
  const chore = new Chore('the logo', troubles, async () => {
    if (keeper || heldAny || daemon.fleet().settings?.publicWifi?.splash?.logo) await (await open()).follow();
  });
  daemon.followFleet(() => void chore.request());
  void chore.request();
  return {
    open,
    async stop() {
      (await keeper)?.stop();
      await chore.stop();
    },
  };
}
