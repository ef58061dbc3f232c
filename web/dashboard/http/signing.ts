import type { OperatorKey } from '../../../agent/settings/operator-key.js';
import type { Dashboard } from '../context.js';
import type { Follower } from '../follow/follower.js';
import type { Network } from '../store/networks.js';
import { networkOf, refuse, type Call } from './request.js';

export interface Signer {
  network: Network;
  key: OperatorKey;
  follower: Follower;
}

/** What is signed builds on what is in force, so the network is polled first. At least one node has then answered. */
export async function signerFor(dashboard: Dashboard, call: Call): Promise<Signer> {
  const network = networkOf(dashboard, call.req.param('network'));
  const key =
    dashboard.operatorKey ?? refuse(409, 'The dashboard has no key to sign with. Start it with --operator-key.');
  const follower = dashboard.followers.get(network.id) ?? refuse(409, 'This network is paused. Follow it again first.');
  await follower.refresh();
  if (!follower.view) refuse(502, 'No node answers, so nothing was signed.');
  return { network, key, follower };
}
