import type { RoutingModule } from './module.js';

/** A name and a family travel in link state. */
const SHORT_NAME = /^[\w.@/-]{1,40}$/;

/** What an object still needs to be a routing module, or null. */
export function lackIn(module: Partial<RoutingModule>): string | null {
  for (const field of ['name', 'family'] as const) {
    const value = module[field];
    if (typeof value !== 'string' || !SHORT_NAME.test(value)) return `a ${field}: one word of at most 40 characters`;
  }
  if (typeof module.needsTopology !== 'boolean') return 'needsTopology, true or false';
  return typeof module.start === 'function' ? null : 'a start function';
}
