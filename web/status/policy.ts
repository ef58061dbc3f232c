import { isIP } from 'node:net';
import { hostname } from 'node:os';

/** What every answer of a node, and of the dashboard, carries. */
export function securityHeaders(tiles: string | null): [string, string][] {
  return Object.entries({
    'Content-Security-Policy': contentPolicy(tiles),
    'X-Content-Type-Options': 'nosniff',
    'Cross-Origin-Resource-Policy': 'same-origin',
    // Public tile servers refuse a request that names no origin.
    'Referrer-Policy': 'strict-origin',
  });
}

/** Lets a page load its own files, and pictures from the tile server if there is one. */
export function contentPolicy(tiles: string | null): string {
  // Leaflet cancels a tile by pointing it at a data: URL.
  const origin = /^https?:\/\/[\w.{}[\]:-]+/.exec(tiles ?? '')?.[0].replace(/\/\/.*\}[^.]*/, '//*');
  return [
    "default-src 'none'",
    "script-src 'self'",
    "style-src 'self'",
    "connect-src 'self'",
    `img-src 'self'${origin ? ` data: ${origin}` : ''}`,
    "base-uri 'none'",
    "form-action 'self'",
    "frame-ancestors 'none'",
  ].join('; ');
}

/**
 * Whether a Host header is an address, or a name that nobody on the Internet can hold. Any other could belong to a
 * web site that points it here, to read the homes' positions through the browser of someone on the LAN.
 */
export function isLocalHost(header: string | undefined): boolean {
  const name = (header ?? '').toLowerCase().replace(/\.?(:\d*)?$/, '');
  if (isIP(name.replace(/^\[(.*)\]$/, '$1')) !== 0 || name === hostname().toLowerCase()) return true;
  return !name.includes('.') || /\.(localhost|local|lan|internal|home\.arpa)$/.test(name);
}
