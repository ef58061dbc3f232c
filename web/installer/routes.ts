import { assetRoute } from '../status/assets.js';
import type { Router } from '../status/listener.js';
import { refusal } from '../status/reply.js';
import { CALLS_PATH, createCalls } from './calls.js';
import { refuseForeignName } from './guard.js';
import type { InstallerSource } from './types.js';

const ASSETS = {
  '/': 'installer.html',
  '/installer.js': 'installer.js',
  '/installer.css': 'installer.css',
  '/icon.svg': 'icon.svg',
};
const NETWORK_PAGE = '/network';

/** Answers every request to port 80. `status` gives the status page's router while an agent runs. */
export function createInstallerRouter(source: InstallerSource, status: () => Router | undefined): Router {
  const assets = new Map(Object.entries(ASSETS).map(([path, file]) => [path, assetRoute(file)]));
  const call = createCalls(source);
  return async (request) => {
    // The answer to a forged address would go to the LAN, so its sender could never finish connecting.
    const door = source.doorOf(request.socket.remoteAddress ?? '');
    if (!door) return refusal(403, "This page is offered only on the node's own LAN.");
    const foreign = refuseForeignName(request);
    if (foreign) return foreign;
    const [path] = (request.url ?? '/').split('?', 1);
    if (path.startsWith(CALLS_PATH)) return call(path.slice(CALLS_PATH.length), request, door);
    const asset = assets.get(path);
    if (asset) return /^(GET|HEAD)$/.test(request.method!) ? asset() : refusal(405, 'Use GET.', { Allow: 'GET, HEAD' });
    if (path === NETWORK_PAGE) request.url = '/';
    // The status page shows where the houses are, which is not for passers-by.
    return (door.wireless ? undefined : status()?.(request)) ?? refusal(404, 'No such page.');
  };
}
