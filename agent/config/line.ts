import { hasTunnels } from './tunnels.js';
import type { Config } from './types.js';

/** Whether the node keeps the pool off its line. A config of 0.1.0 does not, as it may rely on the pool's addresses there. */
export function guardsLine(config: Config): boolean {
  return hasTunnels(config) || (config.node.gateway && config.firewall.policy === 'closed');
}
