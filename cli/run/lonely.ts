// When a node that is set up, and has no LAN port, lends a radio to the set-up Wi-Fi.
import { lanPortOf } from '../../agent/config/ports.js';
import { readPasswordHash } from '../../agent/config/setup-password.js';
import type { Host } from '../../agent/daemon/host/host.js';
import { readRunFile, writeRunFile } from '../../agent/daemon/host/run-file.js';
import { WIFI_FILE, type WifiNote } from '../../agent/daemon/setup/wifi-note.js';
import { wantsInstallerPage } from './installer-page.js';
import type { PageOwner } from './page-owner.js';
import type { Run } from './run.js';

/** By then even a radio on a radar channel has met whoever is in earshot. */
const LONELY_MS = 180_000;

export async function hasNeighbour(run: Run | null): Promise<boolean> {
  return (await run?.daemon.snapshot('local'))?.local.neighbours.some(({ state }) => state === 'up') ?? false;
}

/** Calls `offer` if the node has no neighbour some minutes after it was switched on: once in a boot at the most. */
export function whenLonely(node: Pick<PageOwner, 'file' | 'run'>, signal: AbortSignal, offer: () => void): void {
  const judge = async (): Promise<void> => {
    const { run, file } = node;
    if (!run || signal.aborted || !run.config.web.setup_wifi || !wantsInstallerPage(run.config)) return;
    if (lanPortOf(run.config) !== null || readPasswordHash(file) === null || 'radio' in readRunFile(run, WIFI_FILE))
      return;
    writeRunFile(run, WIFI_FILE, { radio: null } satisfies WifiNote);
    if (!(await hasNeighbour(run))) offer();
  };
  setTimeout(() => void judge().catch(() => {}), LONELY_MS).unref();
}

/** A process that was killed may have left the Wi-Fi on. `around` keeps the agent off the radio meanwhile. */
export async function clearLeftWifi(
  host: Pick<Host, 'config' | 'log'>,
  around: (clear: () => Promise<void>) => Promise<void>,
): Promise<void> {
  if (!readRunFile<WifiNote>(host, WIFI_FILE).radio) return;
  const { SetupWifi } = await import('../../agent/daemon/setup/wifi.js');
  await around(() => SetupWifi.clear(host.config));
}
