// The page and its files. They hold no data, so they need no login.
import { createHash } from 'node:crypto';
import { gzipSync } from 'node:zlib';
import { assetType, readAsset } from '../../status/assets.js';
import type { Dashboard } from '../context.js';
import { listUsers } from '../logins/users.js';
import { sessionOf, type App } from './request.js';

const ASSETS = ['dashboard.js', 'dashboard.css', 'icon.svg'];

interface Asset {
  plain: Uint8Array<ArrayBuffer>;
  packed: Uint8Array<ArrayBuffer>;
  tag: string;
}

export function addPageRoutes(app: App, dashboard: Dashboard): void {
  app.get('/', (call) => {
    if (listUsers(dashboard.db).length === 0) return call.html(page('setup'));
    return call.html(page(sessionOf(dashboard, call) ? 'app' : 'login'));
  });
  for (const name of ASSETS) {
    let asset: Asset | undefined;
    app.get(`/${name}`, async (call) => {
      const { plain, packed, tag } = (asset ??= await loadAsset(name));
      const headers = {
        'Content-Type': assetType(name),
        'Cache-Control': 'no-cache',
        ETag: tag,
        Vary: 'Accept-Encoding',
      };
      if (call.req.header('If-None-Match') === tag) return call.body(null, 304, headers);
      if (!/\bgzip(,|$)/.test(call.req.header('Accept-Encoding') ?? '')) return call.body(plain, 200, headers);
      return call.body(packed, 200, { ...headers, 'Content-Encoding': 'gzip' });
    });
  }
}

/** Packing the script costs more than any query does, so it is done once. */
async function loadAsset(name: string): Promise<Asset> {
  const bytes = await readAsset(name);
  const tag = `W/"${createHash('sha256').update(bytes).digest('base64url')}"`;
  return { plain: new Uint8Array(bytes), packed: new Uint8Array(gzipSync(bytes)), tag };
}

/** Its URLs are relative, so a reverse proxy may serve it under any path. */
function page(start: 'setup' | 'login' | 'app'): string {
  return `<!doctype html>
<html lang="en-GB">
  <head>
    <meta charset="utf-8" />
    <meta name="viewport" content="width=device-width, initial-scale=1" />
    <title>Rooftop dashboard</title>
    <link rel="icon" href="icon.svg" />
    <link rel="stylesheet" href="dashboard.css" />
    <script type="module" src="dashboard.js"></script>
  </head>
  <body data-start="${start}"><noscript>The dashboard needs JavaScript.</noscript></body>
</html>
`;
}
