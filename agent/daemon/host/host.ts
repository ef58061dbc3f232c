import type { Network } from '../../../netlink-binding/index.js';
import type { Config } from '../../config/types.js';
import type { Log } from './log.js';
import type { Tables } from './tables.js';
import type { Troubles } from './troubles.js';

/** What every part of the daemon works with. */
export interface Host {
  config: Config;
  log: Log;
  troubles: Troubles;
  kernel: Network;
  tables: Tables;
}
