// All that a daemon without tunnels loads of them.
import { hasTunnels } from '../../config/tunnels.js';
import type { Host } from '../host/host.js';
import { readRunFile } from '../host/run-file.js';
import { TUNNELS_FILE } from './names.js';
import type { Tunnels, TunnelsOwner } from './tunnels.js';

/** Null if the config has none. What an earlier config left is removed. */
export async function openTunnels(host: Host, owner: TunnelsOwner): Promise<Tunnels | null> {
  const wanted = hasTunnels(host.config);
  if (!wanted && !readRunFile<{ inUse: boolean }>(host, TUNNELS_FILE).inUse) return null;
  const tunnels = new (await import('./tunnels.js')).Tunnels(host, owner);
  await tunnels.resume();
  if (wanted) return tunnels;
  await tunnels.close();
  return null;
}
