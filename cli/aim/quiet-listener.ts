import { setTimeout as sleep } from 'node:timers/promises';
import type { Config } from '../../agent/config/types.js';
import type { Radio, ScannedCell } from '../../netlink-binding/index.js';
import { Listener, ROUND_MS } from './listener.js';

/** A phone puts up with missing two or three beacons. */
const CHANNELS_AT_ONCE = 2;

/**
 * Listens without sending, for a radio whose antenna or country is not known. If it `carriesWifi`, it is never away for
 * long, and the phones on it are no neighbours.
 */
export async function quietListener(radio: Radio, { mesh }: Config, carriesWifi: boolean): Promise<Listener> {
  const channels = (await radio.rules()).map(({ channel }) => channel).filter((one) => mesh.channels.includes(one));
  const scan: Radio['scan'] = async (wanted = channels) => {
    const cells: ScannedCell[] = [];
    const step = carriesWifi ? CHANNELS_AT_ONCE : wanted.length;
    for (let first = 0; first < wanted.length; first += step) {
      if (first > 0) await sleep(ROUND_MS);
      cells.push(...(await radio.scan(wanted.slice(first, first + step), { quiet: channels })));
    }
    return cells;
  };
  return new Listener({ stations: async () => [], scan }, { prefix: mesh.prefix, channels, always: true });
}
