// All that a daemon without access radios loads of them.
import { accessRadiosOf } from '../../config/wifi.js';
import type { Host } from '../host/host.js';
import { readRunFile } from '../host/run-file.js';
import { ACCESS_FILE, type AccessNote } from './note.js';
import type { Wifi, WifiOwner } from './wifi.js';

/** Null if the config has no access radio. What an earlier config left is removed. */
export async function openWifi(host: Host, owner: WifiOwner): Promise<Wifi | null> {
  const wanted = accessRadiosOf(host.config).length > 0;
  if (!wanted && !readRunFile<AccessNote>(host, ACCESS_FILE).radios?.length) return null;
  const wifi = new (await import('./wifi.js')).Wifi(host, owner);
  await wifi.resume();
  if (wanted) return wifi;
  await wifi.close();
  return null;
}
