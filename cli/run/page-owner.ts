import type { Config } from '../../agent/config/types.js';
import type { Port } from '../../agent/daemon/lan/dnsmasq-options.js';
import type { Troubles } from '../../agent/daemon/host/troubles.js';
import type { Run } from './run.js';

/** What the installer's pages see of the running node, and may ask of it. */
export interface PageOwner {
  readonly file: string;
  /** Null while no agent runs. */
  readonly run: Run | null;
  /** The defaults, before set-up. */
  readonly config: Config;
  readonly troubles: Pick<Troubles, 'set'>;
  /** The set-up Wi-Fi's is among them. */
  readonly doors: Port[];
  readonly lent: string | null;
  readonly failure: string | null;
  noteWifiUse(): void;
  /** Takes up the config that the wizard has just written. */
  adopt(undo: () => void, overWifi: boolean): void;
  endWifi(): void;
}
