import type { Passports } from '../../protocol/trust/passports.js';
import type { Host } from '../host/host.js';
import type { Seal } from './packets.js';
import type { Registry } from './registry.js';
import type { WireGuard } from './wireguard.js';

/** What both ends of a tunnel work with. */
export interface Context {
  host: Host;
  registry: Registry;
  wireGuard: WireGuard;
  /** The first is for dialling; a second, during a change of key, is accepted too. */
  seals: Seal[];
  passports: () => Passports;
}
