// It forks a script of the build, so it is tested from there.
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { beforeAll, expect, onTestFinished, test, vi } from 'vitest';
import { defaultConfig } from '../../../agent/config/load.js';
import { PlannerProcess } from '../../../dist/agent/daemon/planner/process.js';
import { readJsonScenario } from '../../fixtures/scenario-file.js';
import { Simulation } from '../../../simulator/simulation.js';
import { scratchFolder } from '../../fixtures/daemon/host.js';

let request;
beforeAll(async () => {
  const simulation = await Simulation.create(readJsonScenario('etc/scenarios/five-farms.json'), {
    seed: 1,
    config: defaultConfig(),
  });
  await simulation.runUntil(60);
  request = simulation.planRequest();
  await simulation.close();
});

async function open(...set: string[]) {
  const planner = await PlannerProcess.open(defaultConfig(set).modules);
  onTestFinished(() => planner.close());
  return planner;
}

test('a process that is ended in mid-plan is a problem, and the next plan gets a new one', async () => {
  const planner = await open();
  const interrupted = planner.plan(request);
  await new Promise(setImmediate);
  await planner.close();
  expect(await interrupted).toEqual({
    assignments: null,
    problems: [expect.stringMatching(/ended with SIGKILL|EPIPE/)],
  });
  expect((await planner.plan(request)).assignments).toHaveLength(5);
});

test('a process that hangs is ended at its deadline, and the plan that waits behind it is made', async () => {
  const planner = await open();
  vi.stubEnv('NODE_OPTIONS', `--import=${pathToFileURL('test/fixtures/daemon/hung-planner.mjs')}`);
  const hung = planner.plan(request, 1000);
  await new Promise(setImmediate);
  vi.unstubAllEnvs();
  const next = planner.plan(request, 120_000);
  expect(await hung).toEqual({ assignments: null, problems: ['Planning failed: it took too long'] });
  expect((await next).assignments).toHaveLength(5);
});

test('a module that cannot be loaded is bad input at the start', async () => {
  const file = join(scratchFolder(), 'broken.mjs');
  writeFileSync(file, 'export default {');
  await expect(open(`modules.channels=${file}`)).rejects.toMatchObject({
    name: 'InputError',
    message: expect.stringContaining('broken.mjs'),
  });
});
