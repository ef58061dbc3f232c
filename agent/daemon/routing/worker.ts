// The thread that an outside routing module runs in. Its host's methods are calls to the main thread.
import { parentPort, workerData, type MessagePort } from 'node:worker_threads';
import type { Router, RoutingHost, RoutingModule } from '../../../modules/routing/module.js';
import type { RoutingInput } from '../../../modules/routing/types.js';
import type { ModuleChoice } from '../../config/types.js';
import { loadRoutingModule } from '../../planning/loading/routing-choice.js';
import { Calls } from './calls.js';

const { choice, runDir } = workerData as { choice: ModuleChoice; runDir: string };
let module: RoutingModule;
let router: Router | undefined;

const calls: Calls = new Calls(parentPort as MessagePort, {
  async load() {
    module = await loadRoutingModule(choice);
    return { name: module.name, family: module.family };
  },
  async apply(input: RoutingInput) {
    router ??= module.start(host);
    await router.apply(module.needsTopology ? input : { ...input, topology: null });
  },
  check: async () => void (await router?.check?.()),
  details: () => router?.details?.() ?? [],
});

const host: RoutingHost = {
  runDir,
  log: (...args) => void calls.call('log', ...args).catch(() => undefined),
  setRoutes: (...args) => calls.call('setRoutes', ...args),
  interfaces: () => calls.call('interfaces'),
  setInterface: (...args) => calls.call('setInterface', ...args),
  readFile: (...args) => calls.call('readFile', ...args),
  writeFile: (...args) => calls.call('writeFile', ...args),
  stamp: (...args) => calls.call('stamp', ...args),
  run: (...args) => calls.call('run', ...args),
  converse: (...args) => calls.call('converse', ...args),
};
