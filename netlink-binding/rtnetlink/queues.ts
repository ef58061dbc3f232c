import { PROTOCOL } from '../core/socket.js';
import { subscribe } from '../core/subscription.js';

const TRAFFIC_CONTROL_GROUP = 4;

/** Reports that some queue, class or filter of `tc` has changed, until the returned function is called. */
export function watchQueues(listener: () => void): () => void {
  const subscription = subscribe(PROTOCOL.route, [TRAFFIC_CONTROL_GROUP], { message: listener, overflow: listener });
  subscription.unref();
  return subscription.close;
}
