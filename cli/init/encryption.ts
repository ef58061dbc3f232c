import { openRadios } from '../../netlink-binding/index.js';
import { isInstalled } from '../doctor/software.js';

/** Why these radios cannot run SAE; null if they can. */
export async function obstacleToSae(names: string[]): Promise<string | null> {
  if (names.length === 0) return 'this node has no radio to judge by';
  const radios = await openRadios().catch(() => null);
  try {
    for (const name of names) {
      const radio = await radios?.open(name).catch(() => null);
      if (radio?.mode !== 'mesh') return `${name} cannot do 802.11s`;
    }
  } finally {
    radios?.close();
  }
  return isInstalled('wpa_supplicant') ? null : 'the package wpasupplicant is not installed';
}
