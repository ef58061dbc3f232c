import { LinuxError, type Radio, type ScannedCell } from '../../../netlink-binding/index.js';
import { messageOf } from '../../../text/input-error.js';
import type { Effect, Input, Sighting } from '../../protocol/io.js';
import type { Log } from '../host/log.js';

/** The 6 GHz band starts here, and uses the same channel numbers again. */
const HIGHEST_MHZ = 5925;

export type RadioEffect = Extract<Effect, { type: 'tune' | 'scan' | 'measure' }>;

/** Gives the one answer that the agent waits for, whatever happens; `radio` is missing if it was unplugged. */
export async function workRadio(radio: Radio | undefined, effect: RadioEffect, log: Log): Promise<Input> {
  try {
    if (!radio) throw new Error(`${effect.interface}: the radio has gone`);
    return await carryOut(radio, effect);
  } catch (error) {
    const name = effect.interface;
    if (effect.type === 'tune') {
      const refused = error instanceof LinuxError && error.code === 'channel-refused';
      return { type: 'tuned', interface: name, error: messageOf(error), refused };
    }
    log('debug', messageOf(error));
    if (effect.type === 'scan') return { type: 'scanned', interface: name, sightings: null, busy: [] };
    return { type: 'measured', interface: name, stations: [], tuning: null };
  }
}

async function carryOut(radio: Radio, effect: RadioEffect): Promise<Input> {
  const name = effect.interface;
  switch (effect.type) {
    case 'tune': {
      // A cell with an old password is not kept, and one that has the new password already need not be left.
      const checking = await radio.tune(effect.tuning, effect.how === 'rekey' ? 'keep' : effect.how);
      return { type: 'tuned', interface: name, error: null, ...(checking !== null && { checking }) };
    }
    case 'scan': {
      const sightings = (await radio.scan(effect.channels, { quiet: effect.quiet })).flatMap(sightingOf);
      const survey = await radio.survey().catch(() => []);
      const busy = survey.flatMap(({ channel, busy: share }) => (share === null ? [] : [{ channel, share }]));
      return { type: 'scanned', interface: name, sightings, busy };
    }
    case 'measure': {
      // A driver that cannot list stations must not look as if it had lost its cell.
      const stations = await radio.stations().catch(() => []);
      const at = await radio.tuning();
      return { type: 'measured', interface: name, stations, tuning: at && { cell: at.cell, channel: at.channel } };
    }
  }
}

export function sightingOf({ bssid, essid, mode, frequency, channel, signal, covers }: ScannedCell): Sighting[] {
  if (bssid === null || channel === null || (frequency ?? 0) > HIGHEST_MHZ) return [];
  const kind = mode === 'mesh' || mode === 'adhoc' ? mode : 'other';
  return [{ bssid, essid: essid ?? '', mode: kind, channel, signal, ...(covers && { covers }) }];
}
