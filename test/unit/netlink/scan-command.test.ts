import { spawnSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';

const SAVED = 'test/fixtures/scans/iwlist.txt';
// Without addons the native library cannot load, which reading a saved scan must not need.
const scan = (args, input?) =>
  spawnSync(process.execPath, ['--no-addons', 'dist/cli/main.js', 'scan', ...args], { input, encoding: 'utf8' });

test('a saved scan becomes JSON, in which names with the prefix are mesh cells', () => {
  const cells = JSON.parse(scan(['--from', SAVED, '--json', '--prefix', 'mesh-']).stdout);
  expect(Object.keys(cells[0])).toEqual(['bssid', 'essid', 'mode', 'frequency', 'channel', 'signal', 'mesh']);
  expect(cells.map(({ mesh }) => mesh)).toEqual([false, false, true, false]);
});

test('UTF-16 on standard input gives the same table, in which a name cannot drive the terminal', () => {
  const text = readFileSync(SAVED, 'utf8').replace('guests', '\\x1B[2J');
  const { stdout } = scan(['--from', '-'], Buffer.from(`\ufeff${text}`, 'utf16le'));
  expect(stdout).toMatch(/02:5c:00:00:00:01 +ap +6 +2437 +-61 +no +Woolshed: \\x1b\[2J\n/);
});

test('a name cannot drive the terminal from the JSON either', () => {
  const { stdout } = scan(['--from', '-', '--json'], readFileSync(SAVED, 'utf8').replace('guests', '\\xC2\\x9B2J'));
  expect(stdout).not.toContain('\u009b');
  expect(JSON.parse(stdout)[0].essid).toBe('Woolshed: \u009b2J');
});

test('a scan that had failed is bad input', () => {
  const { status, stdout, stderr } = scan(['--from', '-', '--json'], 'command failed: Device or resource busy (-16)');
  expect([status, stdout]).toEqual([2, '']);
  expect(stderr).toMatch(/Device or resource busy/);
});

test('a live scan says so if the native library does not load', () => {
  expect(scan([])).toMatchObject({ status: 1, stderr: expect.stringMatching(/does not load|need Linux/) });
});

test('what a card can do is bad input, but no scan that failed', () => {
  const { status, stderr } = scan(['--from', 'test/fixtures/scans/card-capabilities.txt', '--json']);
  expect(status).toBe(2);
  expect(stderr).toMatch(/not the output of .* what a card can do/);
  expect(stderr).not.toContain('had failed');
});
