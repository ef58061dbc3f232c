import { DEFAULT_CHANNELS } from '../../agent/config/radio-values.js';
import type { Config } from '../../agent/config/types.js';
import { accessAllowance } from '../../agent/law/access.js';
import type { AccessInfo, ChannelRule, Sighting } from '../../agent/protocol/io.js';
import type { Card } from './card.js';
import { rulesFor } from '../law/law.js';
import type { ForeignNetwork, Scenario, ScenarioAccessRadio } from '../scenario/scenario.js';
import { isOnAir } from './weather.js';

/** At which a node's own radios hear it. */
const NEXT_DOOR_DBM = -35;

/** A simulated access radio. It sends beacons, and has no devices, so it takes no airtime from the mesh. */
export class AccessCard {
  /** Counts its changes of channel. */
  moves = 0;
  readonly name: string;
  private readonly rules: ChannelRule[];
  /** It has no name while it is off the air. */
  private readonly beacon: ForeignNetwork = { mode: 'ap', channel: 1, busy: 0, heardBy: {} };

  /** `beside` are the node's other radios. It hears the foreign networks that they do. */
  constructor(
    scenario: Scenario,
    radio: ScenarioAccessRadio,
    private readonly mac: string,
    private readonly beside: Card[],
  ) {
    this.name = radio.name;
    this.rules = rulesFor({ ...scenario, channels: DEFAULT_CHANNELS }, radio);
    for (const card of beside) card.foreign.push({ network: this.beacon, bssid: mac, rssi: NEXT_DOOR_DBM });
  }

  get channel(): number | null {
    return this.beacon.essid === undefined ? null : this.beacon.channel;
  }

  tune(channel: number | null): void {
    if (channel !== null && this.channel !== null && channel !== this.channel) this.moves++;
    Object.assign(this.beacon, { essid: channel === null ? undefined : 'house', channel: channel ?? 1 });
  }

  /** As the daemon would; null if it has no lawful channel. */
  describe(config: Config, seconds: number): AccessInfo | null {
    const { name, mac, rules, channel } = this;
    const { channels } = accessAllowance(config, name, { channels: rules.map((rule) => rule.channel), rules });
    const heard = new Map<string, Sighting>();
    for (const { network, bssid, rssi } of channel === null ? this.beside.flatMap(({ foreign }) => foreign) : []) {
      if (network.essid === undefined || !isOnAir(network, seconds)) continue;
      heard.set(bssid, { bssid, essid: network.essid, mode: 'other', channel: network.channel, signal: rssi });
    }
    return channels.length > 0 ? { name, mac, channels, channel, heard: [...heard.values()] } : null;
  }
}
