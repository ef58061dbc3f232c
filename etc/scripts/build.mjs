// Compiles the source into dist/ and bundles the browser code.
import { spawnSync } from 'node:child_process';
import { chmodSync, copyFileSync, readdirSync } from 'node:fs';
import { createRequire } from 'node:module';
import { fileURLToPath } from 'node:url';

process.chdir(fileURLToPath(new URL('../..', import.meta.url)));
const tsc = createRequire(import.meta.url).resolve('typescript/bin/tsc');
const steps = [tsc, 'web/bundle.mjs'];
const failed = steps.filter((step) => spawnSync(process.execPath, [step], { stdio: 'inherit' }).status !== 0);
// The packet player is compiled where it is used, against that machine's ns-3.
const player = readdirSync('simulator/packets').filter((file) => /\.(cc|h)$/.test(file));
for (const file of ['law/regulatory.db', 'law/regulatory.db.licence', ...player.map((name) => `packets/${name}`)])
  copyFileSync(`simulator/${file}`, `dist/simulator/${file}`);
chmodSync('dist/cli/main.js', 0o755);
process.exitCode = failed.length > 0 ? 1 : 0;
