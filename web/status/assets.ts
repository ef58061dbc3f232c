import { readFile } from 'node:fs/promises';
import { recent } from './recent.js';
import type { Reply } from './reply.js';

/** web/bundle.mjs writes here. Tests run this file as source, from outside dist/. */
const FOLDER = new URL(import.meta.url.endsWith('.ts') ? '../../dist/web/public/' : '../public/', import.meta.url);

const TYPES: Record<string, string> = {
  html: 'text/html; charset=utf-8',
  js: 'text/javascript; charset=utf-8',
  css: 'text/css; charset=utf-8',
  svg: 'image/svg+xml',
};

/** `name` must come from our own code, never from a request. */
export function readAsset(name: string): Promise<Buffer> {
  return readFile(new URL(name, FOLDER));
}

export function assetType(name: string): string {
  return TYPES[name.split('.')[1]];
}

export function assetRoute(name: string): () => Promise<Reply> {
  return recent(async () => ({ type: assetType(name), body: await readAsset(name) }));
}
