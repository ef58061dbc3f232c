// Which wireless interfaces the agent may take.
import type { Interface, RadioUser, WirelessInterface } from '../../../netlink-binding/index.js';
import type { Config } from '../../config/types.js';

/** Why an interface is left alone, and what to do about that. */
export interface Claim {
  cause: string;
  cure: string;
}

export function describeUse(name: string, user: RadioUser): string {
  if ('pid' in user) return `${user.kind} (process ${user.pid}) holds ${name}`;
  return user.kind === 'client' ? `${name} is connected to an access point` : `${name} is running as an access point`;
}

export function howToFree(name: string, { kind }: RadioUser): string {
  if (kind === 'hostapd' || kind === 'access-point')
    return `stop its access point, as with "systemctl disable --now hostapd"`;
  const units = `wpa_supplicant wpa_supplicant@${name}`;
  return `run "systemctl disable --now ${units}", and take ${name} out of /etc/network/interfaces`;
}

/** Whether the config gives this wireless interface to the mesh. */
export function isForMesh({ interfaces, gateway }: Config, name: string): boolean {
  return (interfaces.get(name)?.type ?? (name === gateway.upstream ? 'ignore' : 'radio')) === 'radio';
}

/** Of the radios that the config would have the agent use, those that it must leave alone. */
export function findClaims(config: Config, wireless: WirelessInterface[], links: Interface[]): Map<string, Claim> {
  const isNamed = (name: string): boolean => config.interfaces.has(name);
  // Failing a name, the one that is in a cell already, so that a restart changes nothing.
  const rank = ({ name, monitor }: WirelessInterface): number =>
    isNamed(name) ? 0 : monitor ? 3 : links.some((link) => link.name === name && link.carrier) ? 1 : 2;
  const wanted = wireless.filter(({ name }) => isForMesh(config, name)).sort((a, b) => rank(a) - rank(b));
  const claims = new Map<string, Claim>();
  for (const radio of wanted) {
    const { name, phy, user } = radio;
    const onCard = (other: WirelessInterface): boolean => other === radio || (phy !== null && other.phy === phy);
    const busy = wireless.find((other) => other !== radio && onCard(other) && other.user);
    const first = wanted.find(onCard)!;
    const ignore = `set type = ignore in [interface.${name}]`;
    if (user && !isNamed(name)) {
      const cure = `${ignore}; or, to use it for the mesh, ${howToFree(name, user)}`;
      claims.set(name, { cause: describeUse(name, user), cure });
    } else if (busy?.user) {
      const cause = `${name} is the same card as ${busy.name}, and ${describeUse(busy.name, busy.user)}`;
      claims.set(name, { cause, cure: `${ignore}; or, to use it for the mesh, ${howToFree(busy.name, busy.user)}` });
    } else if (first !== radio) {
      claims.set(name, { cause: `${name} is the same card as ${first.name}`, cure: ignore });
    }
  }
  return claims;
}
