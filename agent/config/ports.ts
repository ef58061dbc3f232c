import type { Config } from './types.js';
import { accessRadiosOf, LAN_BRIDGE } from './wifi.js';

/** The socket that the house's cable goes into. */
export function lanCableOf({ interfaces }: Pick<Config, 'interfaces'>): string | null {
  return [...interfaces].find(([, { type }]) => type === 'lan')?.[0] ?? null;
}

/** The interface that holds the LAN's address: a bridge if the house has Wi-Fi, and otherwise its socket. */
export function lanPortOf(config: Pick<Config, 'interfaces'>): string | null {
  return accessRadiosOf(config, 'house').length > 0 ? LAN_BRIDGE : lanCableOf(config);
}

/** Whether the config gives this interface to the mesh's links. */
export function isMeshPort({ interfaces }: Pick<Config, 'interfaces'>, name: string): boolean {
  const type = interfaces.get(name)?.type;
  return type === 'radio' || type === 'wired';
}
