// Simulating and planning are slow until V8 has compiled them, and Vitest would load them anew for each test file.
import { dirname, relative, resolve } from 'node:path';
import { fileURLToPath } from 'node:url';

const ROOT = fileURLToPath(new URL('..', import.meta.url));

/** A Vite plugin: what a test in one of `folders` imports of the source, Node loads from the build, once in a worker. */
export function useBuild(folders) {
  return {
    name: 'use-build',
    enforce: 'pre',
    config: () => ({ test: { server: { deps: { external: [/\/dist\//] } } } }),
    resolveId(name, importer) {
      if (!name.startsWith('.') || !importer || !folders.includes(relative(ROOT, dirname(importer)))) return null;
      const path = relative(ROOT, resolve(dirname(importer), name));
      return /^(test|dist)\//.test(path) ? null : resolve(ROOT, 'dist', path);
    },
  };
}
