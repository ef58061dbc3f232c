import { statSync, writeFileSync } from 'node:fs';
import { connect } from 'node:net';
import { join } from 'node:path';
import { text } from 'node:stream/consumers';
import { expect, onTestFinished, test } from 'vitest';
import { ask, controlPath, NoAgentError } from '../../../agent/daemon/control/client.js';
import { LONGEST_REQUEST, startControlServer } from '../../../agent/daemon/control/server.js';
import { scratchFolder } from '../../fixtures/daemon/host.js';

async function serve(answer: (request: any) => unknown, runDir = scratchFolder()) {
  const server = await startControlServer(runDir, answer);
  onTestFinished(() => server.close());
  return runDir;
}

test('a long answer arrives whole, and a refusal as an error', async () => {
  const long = 'é'.repeat(1_000_000);
  const runDir = await serve(({ op }) => (op === 'paths' ? long : Promise.reject(new Error('wrongly signed'))));
  expect(await ask(runDir, { op: 'paths' })).toBe(long);
  await expect(ask(runDir, { op: 'publish-settings', document: '' })).rejects.toThrow('wrongly signed');
});

test('the socket and a folder made for it are private', async () => {
  const runDir = await serve(() => null, join(scratchFolder(), 'run'));
  expect([runDir, controlPath(runDir)].map((path) => statSync(path).mode & 0o777)).toEqual([0o700, 0o600]);
});

test.for([
  ['nonsense\n', /not one line of JSON/],
  ['null\n', /does not know/],
  ['{"version":2,"op":"snapshot"}', /does not know/],
  ['{"version":1,"op":"publish-settings","document":5}\n', /does not know/],
] as const)('the request %j is refused', async ([line, reason]) => {
  const runDir = await serve(() => 'answered');
  expect(JSON.parse(await text(connect(controlPath(runDir)).end(line))).error).toMatch(reason);
});

test('a request that is too long is refused', async () => {
  const runDir = await serve(() => 'answered');
  const document = 'A'.repeat(4 * LONGEST_REQUEST);
  await expect(ask(runDir, { op: 'publish-settings', document })).rejects.toThrow(/longer than/);
});

test('a second agent is refused, but what a dead one left is replaced', async () => {
  const runDir = scratchFolder();
  await expect(ask(runDir, { op: 'paths' })).rejects.toThrow(NoAgentError);
  writeFileSync(controlPath(runDir), '');
  await serve(() => 'first', runDir);
  await expect(serve(() => 'second', runDir)).rejects.toThrow(/another agent is running/);
  expect(await ask(runDir, { op: 'paths' })).toBe('first');
});

test('a path that the kernel would cut short is refused', async () => {
  await expect(serve(() => null, join(scratchFolder(), 'x'.repeat(100)))).rejects.toThrow(/shorter run_dir/);
});
