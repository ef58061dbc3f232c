import { setTimeout } from 'node:timers/promises';
import type { Router, RoutingDetail, RoutingHost, RoutingModule } from '../../../modules/routing/module.js';
import { Turns } from '../../../netlink-binding/core/waiting.js';
import { openNetwork } from '../../../netlink-binding/index.js';
import { messageOf } from '../../../text/input-error.js';
import { hasTunnels } from '../../config/tunnels.js';
import type { Config, ModuleChoice } from '../../config/types.js';
import { isBuiltInRouting, loadRoutingModule } from '../../planning/loading/routing-choice.js';
import type { LogLevel } from '../../protocol/io.js';
import { tryEach } from '../host/chore.js';
import { FallbackRoutes, type RoutedNetwork } from './fallback-routes.js';
import { systemHost } from './host.js';
import { installedRouting } from './installed.js';
import { RouteTable } from './route-table.js';

/** Status is most wanted when routing hangs, so it waits no longer than this. */
const DETAILS_MS = 2000;

export interface Routing extends Omit<RoutingModule, 'start'> {
  /** Rejects with a message for the operator, after doing all that could be done. So does `check`. */
  apply(network: RoutedNetwork): Promise<void>;
  check(): Promise<void>;
  details(): Promise<RoutingDetail[]>;
  /** Leaves every route in place. */
  close(): void;
}

type Started = Omit<RoutingModule, 'start'> & { router: Router & { close?(): void } };

/** Changes nothing until the first `apply`. A module that cannot be loaded, or a bad option, is an `InputError`. */
export async function openRouting(config: Config, log: (level: LogLevel, message: string) => void): Promise<Routing> {
  const network = await openNetwork();
  const table = new RouteTable(network);
  const host = systemHost(network, table, config.node.runDir, log);
  const { router, name, family, needsTopology } = await start(config.modules.routing, host).catch((error) => {
    network.close();
    throw error;
  });
  const fallback = new FallbackRoutes(network, log);
  const turns = new Turns();
  let details: Promise<RoutingDetail[]> | null = null;
  const apply = async (input: RoutedNetwork): Promise<void> => {
    // Its own default route would swallow the traffic of those who go through it to another gateway. Even one that
    // has gone with its lease does, as the kernel tells zebra nothing.
    const mayHaveLine = config.node.gateway || hasTunnels(config);
    const wanted = { ...input, deadDefault: mayHaveLine && !input.offersDefault };
    // Fallback routes are most needed when the module fails or hangs.
    await tryEach([fallback, router], async (part) => part.apply(wanted));
  };
  return {
    name,
    family,
    needsTopology,
    apply: (input) => turns.take(() => apply(input)),
    check: () =>
      turns.take(async () => {
        await router.check?.();
        await fallback.mend();
        await table.mend();
      }),
    details() {
      // Shared by all who ask meanwhile, so that a busy status page cannot queue up ahead of `apply`.
      details ??= turns
        .take(async () => router.details?.() ?? [])
        .catch((error) => [{ error: messageOf(error) }])
        .finally(() => (details = null));
      return Promise.race([details, setTimeout(DETAILS_MS, [{ error: `${name} is busy` }], { ref: false })]);
    },
    close() {
      router.close?.();
      network.close();
    },
  };
}

async function start(choice: ModuleChoice, host: RoutingHost): Promise<Started> {
  if (isBuiltInRouting(choice.name)) {
    const module = await loadRoutingModule(choice, installedRouting());
    return { ...module, router: module.start(host) };
  }
  const { ContainedRouter } = await import('./contained-router.js');
  const router = new ContainedRouter(choice, host);
  // The fallback needs the topology even if the module does not.
  return { ...(await router.load()), needsTopology: true, router };
}
