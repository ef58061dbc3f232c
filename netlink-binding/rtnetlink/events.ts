import { PROTOCOL } from '../core/socket.js';
import { subscribe } from '../core/subscription.js';
import { ADDRESS_MESSAGE, decodeAddress } from './addresses.js';
import { decodeInterface, LINK_MESSAGE, linkAttributes } from './interfaces.js';
import { decodeRoute, ROUTE_MESSAGE } from './routes.js';
import type { NetworkEvent } from './types.js';

const GROUPS = { links: 1, addresses4: 5, routes4: 7, addresses6: 9, routes6: 11 };
const SETTING_GROUPS = { queues: 4, sysctls: 24 };
const WIRELESS_EVENT = 11;

function decodeEvent(type: number, message: Buffer): NetworkEvent | null {
  if (type === LINK_MESSAGE.add || type === LINK_MESSAGE.remove) {
    // Bridges (with a family of their own) and finished scans borrow these types, and describe no whole interface.
    if (message[0] !== 0 || linkAttributes(message).has(WIRELESS_EVENT)) return null;
    return { type: 'interface', removed: type === LINK_MESSAGE.remove, interface: decodeInterface(message) };
  }
  if (type === ADDRESS_MESSAGE.add || type === ADDRESS_MESSAGE.remove) {
    const decoded = decodeAddress(message);
    return decoded && { type: 'address', removed: type === ADDRESS_MESSAGE.remove, ...decoded };
  }
  if (type === ROUTE_MESSAGE.add || type === ROUTE_MESSAGE.remove) {
    const decoded = decodeRoute(message);
    return decoded && { type: 'route', removed: type === ROUTE_MESSAGE.remove, ...decoded };
  }
  return null;
}

export function watchNetwork(listener: (event: NetworkEvent) => void): () => void {
  return subscribe(PROTOCOL.route, Object.values(GROUPS), {
    message(type, payload) {
      const event = decodeEvent(type, payload);
      if (event) listener(event);
    },
    overflow: () => listener({ type: 'overflow' }),
  }).close;
}

/** Says only that something of that kind has changed. */
export function watchSettings(kind: keyof typeof SETTING_GROUPS, listener: () => void): () => void {
  return subscribe(PROTOCOL.route, [SETTING_GROUPS[kind]], { message: listener, overflow: listener }).close;
}
