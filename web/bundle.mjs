// Bundles the browser code with its libraries into dist/web/public/, so that no page needs the Internet.
import { existsSync, mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { dirname } from 'node:path';
import { fileURLToPath } from 'node:url';
import { build } from 'esbuild';

const folder = fileURLToPath(new URL('browser/', import.meta.url));
const entries = [
  { in: 'status/main.ts', out: 'status' },
  { in: 'status/status.html', out: 'status' },
  { in: 'installer/main.ts', out: 'installer' },
  { in: 'installer/installer.html', out: 'installer' },
  { in: 'icon.svg', out: 'icon' },
  { in: 'dashboard/main.ts', out: 'dashboard' },
];

/** Every npm script builds first, perhaps while another one is reading these files. */
function writeIfChanged({ path, contents }) {
  if (existsSync(path) && readFileSync(path).equals(contents)) return;
  mkdirSync(dirname(path), { recursive: true });
  writeFileSync(path, contents);
}

await build({
  absWorkingDir: folder,
  entryPoints: entries.filter((entry) => existsSync(folder + entry.in)),
  outdir: '../../dist/web/public',
  bundle: true,
  minify: true,
  format: 'esm',
  target: 'es2022',
  // Leaflet's style sheet names pictures for controls that no page here uses.
  loader: { '.html': 'copy', '.svg': 'copy', '.png': 'empty' },
  logLevel: 'warning',
  write: false,
}).then(
  ({ outputFiles }) => outputFiles.forEach(writeIfChanged),
  () => (process.exitCode = 1),
);
