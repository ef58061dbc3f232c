import { clashesOn } from '../../topology/access/channels.js';
import type { AccessPlace } from '../../topology/access/place.js';
import type { PlanRequest } from '../../topology/plan.js';

/** Why each access radio of a node has its channel: what it would share there, and on each of the others. */
export function explainAccess({ access = [], site }: PlanRequest, id: number): string[] {
  const nameOf = ({ node, radio }: AccessPlace): string =>
    `${site.nodes.find((each) => each.id === node)?.name}/${radio}`;
  const describe = (place: AccessPlace, channel: number): string => {
    const { rivals, beside, peers, busy } = clashesOn(access, place, channel);
    const shared = [
      ...rivals.map(({ name, kind }) => (kind === 'idle' ? `the idle radio ${name}` : `the link on ${name}`)),
      ...peers.map((peer) => `the Wi-Fi on ${nameOf(peer)}`),
      ...(busy > 0 ? [`foreign networks (${Math.round(100 * busy)}% of the airtime)`] : []),
    ];
    const words = [
      ...(shared.length > 0 ? [`shared with ${shared.join(', ')}`] : []),
      ...beside.map(({ name }) => `next to the link on ${name}`),
    ];
    return `  ${channel}: ${words.join('; ') || 'clear'}`;
  };
  return access
    .filter(({ node }) => node === id)
    .flatMap((place) => {
      const { radio, channel, channels } = place;
      const state = channel === null ? 'has no channel yet' : `is on channel ${channel}`;
      const choice =
        channels.length > 1 ? 'It yields to links, and moves only for a lasting gain.' : 'It may use no other.';
      return [`The Wi-Fi on ${radio} ${state}. ${choice}`, ...channels.map((one) => describe(place, one))];
    });
}
