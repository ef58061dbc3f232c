// Does what docs/modules.md says, with the commands and the code taken from that page.
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterAll, beforeAll, expect, test } from 'vitest';
import * as lab from './lab/index.mjs';
import { run } from './package/prepare.js';

const page = readFileSync(`${lab.REPOSITORY}/docs/modules.md`, 'utf8');
const blocks = [...page.matchAll(/^```\w+\n(.*?)^```/gms)].map(([, block]) => block);
const [install, code, commands, config, linksCode, linksCommands] = blocks;
const folder = mkdtempSync(join(tmpdir(), 'rooftop-module-'));
const shell = (script) => run(['sh', '-ec', script], folder);

beforeAll(async () => {
  await run(['npm', 'pack', '--ignore-scripts', '--pack-destination', folder]);
  await shell(`export npm_config_prefer_offline=true npm_config_audit=false\n${install}`);
  writeFileSync(join(folder, 'least-heard.mjs'), code);
  writeFileSync(join(folder, 'quickest-way.mjs'), linksCode);
});
afterAll(() => rmSync(folder, { recursive: true }));

test.each([
  ['least-heard', code],
  ['quickest-way', linksCode],
])('%s on the page is the packaged example, and has under 30 lines', (name, shown) => {
  expect(readFileSync(join(folder, `node_modules/rooftop-mesh/etc/modules/${name}.mjs`), 'utf8')).toBe(shown);
  expect(shown.trimEnd().split('\n').length).toBeLessThan(30);
});

test('the links module type-checks, conforms, and is compared on a generated site', async () => {
  const output = await shell(linksCommands);
  expect(Number(/^links=\.\/quickest-way\.mjs +([\d.]+)/m.exec(output)?.[1])).toBeGreaterThan(0);
  expect(output).not.toMatch(/^!/m);
});

test('the package has what it takes to compile the packet player', async () => {
  const compare = 'npx rooftop compare node_modules/rooftop-mesh/etc/scenarios/office-1-1-1.json --seeds 1 --packets';
  expect(await shell(`XDG_CACHE_HOME="$PWD/cache" ${compare}`)).toMatch(/^in ns-3 .*\ndefault +[1-9]/m);
});

test('the channels module type-checks, conforms, and is compared with the default', async () => {
  const output = await shell(commands);
  expect(Number(/^channels=\.\/least-heard\.mjs +([\d.]+)/m.exec(output)?.[1])).toBeGreaterThan(0);
  expect(output).not.toMatch(/^!/m);

  writeFileSync(join(folder, 'wrong.mjs'), code.replace('return best;', 'return String(best);'));
  const typeCheck = commands.split('\n')[0].replace('least-heard', 'wrong');
  await expect(shell(typeCheck)).rejects.toMatchObject({ stdout: expect.stringContaining('string[]') });
});

test('the daemon plans with it', async ({ onTestFinished }) => {
  // Wires have no channels to show for it, so the module leaves a mark.
  const marked = code.replace('const near', "console.log('least-heard was asked');\n    const near");
  writeFileSync(join(folder, 'marked.mjs'), marked);
  const [, section, key] = /^\[(\w+)\]\n(\w+) =/.exec(config)!;
  const host = await lab.startHost();
  onTestFinished(() => host.close());
  const settings = { [section]: { [key]: join(folder, 'marked.mjs') } };
  const mesh = await lab.wiredMesh(host, {
    links: [['gate', 'shed']],
    gateways: ['gate'],
    routing: 'native',
    config: settings,
  });
  await mesh.start();
  await mesh.waitUntilConnected();
  expect(mesh.nodes.gate.log).toContain('least-heard was asked');
  expect(mesh.nodes.gate.log).not.toContain('The channels module');
});
