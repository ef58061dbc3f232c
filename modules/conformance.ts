import { faultInAddresses } from './checks/addresses.js';
import { faultInChannels, settingOf } from './checks/channels.js';
import { faultInLinks } from './checks/links.js';
import { faultInRouting } from './checks/routing.js';
import type { RoutingModule } from './routing/index.js';
import { samples, type Sample } from './samples.js';
import type * as Types from './types.js';

/** How to try one kind of module. */
interface Trial<Request, Result> {
  faultIn(request: Request, result: Result): string | null;
  /** The request that follows once a result is running, and the part of a result that must then stay. */
  next(request: Request, result: Result): Request;
  essence(result: Result): unknown;
}

const LINKS: Trial<Types.LinksRequest, Types.LinksResult> = {
  faultIn: faultInLinks,
  next(request, { uplinks, proposals }) {
    const channels = [...request.current.channels];
    uplinks.forEach(
      (uplink, node) => uplink && (channels[uplink.from] = channels[uplink.to] = proposals?.[node] ?? null),
    );
    return { ...request, current: { uplinks, channels } };
  },
  essence: ({ uplinks }) => uplinks.map((uplink) => uplink && [uplink.from, uplink.to]),
};

const CHANNELS: Trial<Types.ChannelsRequest, (number | Types.CellSetting)[]> = {
  faultIn: faultInChannels,
  next: (request, channels) => ({
    ...request,
    cells: request.cells.map((cell, index) => ({ ...cell, current: settingOf(channels[index]).channel })),
  }),
  essence: (channels) => channels,
};

const ADDRESSES: Trial<Types.AddressesRequest, Types.AddressesResult> = {
  faultIn: faultInAddresses,
  next: (request, current) => ({ ...request, current }),
  essence: ({ nodes, radios }) => [nodes.map(({ routerId, lan }) => [routerId, lan]), radios],
};

type AnyModule = Types.PlanningModules[Types.PlanningKind] | RoutingModule;

/**
 * For a module's own tests: runs it on a few made-up sites, and rejects with a list of what is wrong. Its results must
 * pass the agent's checks, be the same every time, and stand when they are what runs already. A function that
 * makes a module is called with `options`, as the agent calls it with those of its config.
 */
export async function checkModule(
  offer: AnyModule | ((options: Types.ModuleOptions) => AnyModule | Promise<AnyModule>),
  options: Types.ModuleOptions = {},
): Promise<void> {
  const module = typeof offer === 'function' ? await offer({ ...options }) : offer;
  if (typeof module !== 'object' || module === null)
    throw new Error('That is no module. Give its default export: a module, or a function that returns one.');
  const faults: string[] = [];
  if (!('kind' in module)) faults.push(...(await faultInRouting(module)));
  else {
    for (const sample of samples()) {
      const fault = await tryOn(module, sample).catch((error: unknown) => `it failed: ${String(error)}`);
      if (fault !== null) faults.push(`On ${sample.title}, ${fault}.`);
    }
  }
  if (faults.length > 0) throw new Error([`The module ${module.name} does not conform.`, ...faults].join('\n'));
}

async function tryOn(module: Types.PlanningModules[Types.PlanningKind], sample: Sample): Promise<string | null> {
  if (module.kind === 'links') return runTrial(module, sample.links, LINKS);
  if (module.kind === 'channels') return runTrial(module, sample.channels, CHANNELS);
  if (module.kind === 'addresses') return runTrial(module, sample.addresses, ADDRESSES);
  return "its kind is not 'links', 'channels' or 'addresses'";
}

async function runTrial<Request, Result>(
  module: Types.PlanningModule<string, Request, Result>,
  request: Request,
  { faultIn, next, essence }: Trial<Request, Result>,
): Promise<string | null> {
  const plan = async (asked: Request): Promise<Result> => structuredClone(await module.plan(structuredClone(asked)));
  const first = await plan(request);
  const fault = faultIn(request, first);
  if (fault !== null) return fault;
  const differs = (other: Result): boolean => JSON.stringify(essence(other)) !== JSON.stringify(essence(first));
  if (differs(await plan(request))) return 'the same request gave two results; draw chance from request.seed';
  if (differs(await plan(next(request, first))))
    return 'it changed its own plan for no cause, so a mesh would never settle';
  return null;
}
