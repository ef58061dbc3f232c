// Why an access radio cannot go on the air. The daemon and `doctor` share these.
import { readProcess } from '../../../netlink-binding/core/programs.js';
import type { RadioUser, WirelessInterface } from '../../../netlink-binding/index.js';
import type { Config } from '../../config/types.js';
import { accessRadiosOf } from '../../config/wifi.js';
import type { Allowance } from '../../law/allowance.js';
import { describeBars } from '../../law/wording.js';
import { describeUse, howToFree, isForMesh, type Claim } from '../interfaces/claims.js';

/** A card has one channel, and the mesh keeps it: a house can use its cable, but a roof is a day's drive away. */
export function claimOnAccess(config: Config, name: string, wireless: WirelessInterface[]): Claim | null {
  const own = wireless.find((each) => each.name === name);
  if (!own) return { cause: `${name} is not a wireless interface`, cure: 'for a cable, set type = lan' };
  if (own.phy === null) return { cause: `the driver of ${name} is too old for hostapd`, cure: 'use another card' };
  const siblings = wireless.filter((other) => other !== own && other.phy === own.phy);
  const meshed = siblings.find((other) => !other.monitor && isForMesh(config, other.name));
  if (meshed) {
    const cure = `use another card, or set type = ignore in [interface.${meshed.name}]`;
    return { cause: `${name} is the same card as ${meshed.name}, which the mesh uses`, cure };
  }
  const earlier = accessRadiosOf(config).find(
    (other) => other === name || siblings.some((each) => each.name === other),
  );
  if (earlier !== name) {
    const cure = `set type = ignore in [interface.${name}], since one access radio carries both networks`;
    return { cause: `${name} is the same card as ${earlier}`, cure };
  }
  const { user } = own;
  return user && !isOurs(config, user) ? { cause: describeUse(name, user), cure: howToFree(name, user) } : null;
}

/** An access point with no process to its name is what a hostapd that was killed has left. */
function isOurs({ node }: Config, user: RadioUser): boolean {
  if (!('pid' in user)) return user.kind === 'access-point';
  return (
    user.kind === 'hostapd' && (readProcess(user.pid)?.args.some((word) => word.startsWith(`${node.runDir}/`)) ?? true)
  );
}

export function lackOfChannels(config: Config, name: string, { channels, barred }: Allowance): Claim | null {
  if (channels.length > 0) return null;
  const section = `[interface.${name}]`;
  const cause = `${name} has no channel that it may use`;
  const indoor = barred.filter(({ bar }) => bar === 'indoor');
  if (indoor.length > 0) {
    const cure = `if its antenna is inside the house, set placement = indoor in ${section}`;
    return { cause: `${cause}: ${describeBars(indoor, config.mesh.country)}`, cure };
  }
  return { cause, cure: `check country in [mesh], and band, channel and gain in ${section}` };
}
