// @ts-check
import { growUplinks } from 'rooftop-mesh/modules';

/** @type {import('rooftop-mesh/modules').LinksModule} */
export default {
  kind: 'links',
  name: 'quickest-way',
  // Each node takes the way to a gateway on which a packet spends the least time on the air.
  plan(request) {
    const { current, thrift = 1 } = request;
    const uplinks = growUplinks(request, ({ from, to, rate }, timeFromParent, node) => {
      const running = current.uplinks[node];
      const stays = running?.from === from && running.to === to;
      return timeFromParent + (stays ? 1 : 1 + 0.5 * thrift) / rate; // Readings wander, so a rival must be well ahead.
    });
    return { uplinks };
  },
};
