import type { GuestsView } from '../../../agent/topology/snapshot.js';
import { clientsOf } from '../../model/clients.js';
import { HOUR, IMPOSSIBLE_RATE, type Presence } from '../store/history.js';
import type { LocalPart } from './snapshot-schema.js';

/** Turns each node's readings into who was there since its last one, and what its guests moved. */
export class ClientMeter {
  private readonly readings = new Map<string, { time: number; guests: GuestsView | undefined }>();

  /** Null for a first reading, for one after a long gap, and for a node that counts no devices. */
  read(node: string, local: LocalPart['local'], time: number): Presence | null {
    const last = this.readings.get(node);
    if (last?.time === time) return null;
    this.readings.set(node, { time, guests: local.guests });
    const [clients, seconds] = [clientsOf(local), time - (last?.time ?? time)];
    if (!last || !clients || seconds <= 0 || seconds > HOUR) return null;
    const [now, before] = [local.guests, last.guests ?? local.guests].map((each) => [
      each?.downloaded ?? 0,
      each?.uploaded ?? 0,
    ]);
    // The counters start again from zero whenever the public Wi-Fi comes up.
    const restarted = now.some((bytes, way) => bytes < before[way]);
    const [downloaded, uploaded] = now.map((bytes, way) => bytes - (restarted ? 0 : before[way]));
    if (Math.max(downloaded, uploaded) > IMPOSSIBLE_RATE * seconds) return null;
    return { node, until: time, seconds, house: clients.house, guests: clients.guests, downloaded, uploaded };
  }
}
