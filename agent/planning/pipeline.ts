import { faultInAddresses } from '../../modules/checks/addresses.js';
import { faultInChannels } from '../../modules/checks/channels.js';
import { faultInLinks } from '../../modules/checks/links.js';
import { worthOf } from '../../modules/goodput/estimate.js';
import { sameUplink } from '../../modules/graph/tree.js';
import type {
  Arrangement,
  LinksRequest,
  LinksResult,
  PlanningKind,
  PlanningModules,
  RadioSetting,
  RadioSettings,
  Uplink,
} from '../../modules/types.js';
import { messageOf } from '../../text/input-error.js';
import type { Assignment, PlanRequest, PlanResult } from '../topology/plan.js';
import { assemble, sameButForCosts } from './assemble.js';
import { tuneCells, wirelessCells } from './cells/settings.js';
import { addressesOf, faultInPlan } from './check-plan.js';
import { groundOf, type Ground } from './layout/ground.js';
import { layOut, layOutSkeleton, type Layout, type Tuned } from './layout/layout.js';
import { readRunning } from './layout/running.js';

/** A module threw, hung or gave a bad result. */
export class ModuleFault extends Error {
  constructor(
    readonly kind: PlanningKind,
    reason: string,
  ) {
    super(reason);
  }
}

export interface PipelineOptions {
  /** Leaves a running plan alone, without calling any module, if it still connects every node. */
  keepIfSound: boolean;
  /** Whether the links module is one of ours, which gives up on channel lists that it cannot reconcile. */
  builtInLinks: boolean;
}

/** The least that must be left of a links module's gain once channels are chosen and the gateways' trees are joined. */
const LASTING_GAIN = 1.02;
/** A plan that is not what the links module proposed goes back to it, so that one switch does the work of several. */
const MOST_ROUNDS = 4;

/** Runs the modules in turn and checks what each gives. Throws a ModuleFault. */
export async function runPipeline(
  request: PlanRequest,
  modules: PlanningModules,
  { keepIfSound, builtInLinks }: PipelineOptions,
): Promise<PlanResult> {
  const ground = groundOf(request);
  const { site, running, problems } = ground;
  const sound = (): boolean => faultInPlan(request, ground, running) === null;
  if (keepIfSound && sound()) return { assignments: null, problems };

  const write = async (tuned: Tuned): Promise<Assignment[]> => {
    const cells = tuned.cells.map(({ radios }) => radios);
    const { pool, reserved, outside } = request;
    const asked = { site, cells, pool, reserved, current: addressesOf(running, outside) };
    return assemble(request, ground, tuned, await call('addresses', modules.addresses, asked, faultInAddresses));
  };
  let assignments = request.current as Assignment[];
  let shortfalls: string[] = [];
  let first: LinksResult | undefined;
  for (let round = 0; round < MOST_ROUNDS; round++) {
    const start = round === 0 ? ground : groundOf({ ...request, current: assignments }, ground);
    const { tuned, links } = await chooseLayout(start, modules, { ...request, first }, builtInLinks);
    first ??= links;
    const before = assignments;
    assignments = await write(tuned);
    shortfalls = tuned.shortfalls;
    if (isProposal(tuned, links) || sameButForCosts(assignments, before)) break;
  }
  problems.push(...shortfalls);
  if (sameButForCosts(assignments, request.current) && sound()) {
    return { assignments: request.current as Assignment[], problems };
  }
  const fault = faultInPlan(request, ground, readRunning(site, assignments));
  if (fault === null) return { assignments, problems };
  return { assignments: null, problems: [...problems, `A new plan was dropped, because ${fault}.`] };
}

async function call<Request, Result>(
  kind: PlanningKind,
  module: { plan(request: Request): Result | Promise<Result> },
  request: Request,
  faultIn: (request: Request, result: Result) => string | null,
): Promise<Result> {
  let result: Result;
  try {
    result = await module.plan(request);
  } catch (error) {
    throw error instanceof ModuleFault ? error : new ModuleFault(kind, `failed: ${messageOf(error)}`);
  }
  const fault = faultIn(request, result);
  if (fault !== null) throw new ModuleFault(kind, `gave a bad plan: ${fault}`);
  return result;
}

async function chooseLayout(
  ground: Ground,
  modules: PlanningModules,
  { seed, thrift, first }: Pick<LinksRequest, 'seed' | 'thrift' | 'first'>,
  builtIn: boolean,
): Promise<{ tuned: Tuned; links: LinksResult }> {
  const { site, choices, running } = ground;
  const stillOffered = (uplink: Uplink | null, node: number): Uplink | null =>
    choices[node].some((choice) => sameUplink(choice, uplink)) ? uplink : null;
  const current = {
    uplinks: running.uplinks.map(stillOffered),
    channels: running.channels,
    settings: running.settings,
  };
  const request: LinksRequest = { site, choices, current, seed, thrift, first };
  const isWhole = (links: LinksResult): boolean => faultInLinks(request, links) === null;
  const tune = async (layout: Layout, proposed: RadioSettings = []): Promise<Tuned> => {
    const settings = { current: running.settings, proposed };
    const asked = { site, uplinks: layout.uplinks, cells: wirelessCells(layout), settings, seed };
    return tuneCells(ground, layout, await call('channels', modules.channels, asked, faultInChannels));
  };

  const given = await call('links', modules.links, request, builtIn ? () => null : faultInLinks);
  const links = { ...given, uplinks: given.uplinks.map((uplink) => (uplink ? { ...uplink } : null)) };
  const wanted = isWhole(links) ? layOut(ground, links) : null;
  const proposals = current.uplinks.map((uplink) => uplink && running.channels[uplink.from]);
  const standing = { uplinks: current.uplinks, proposals };
  const mayDiffer = !wanted || (links.proposals && !isProposal(current, links));
  const kept = mayDiffer && isWhole(standing) ? layOut(ground, standing) : null;

  let tuned = await (wanted ? tune(wanted, links.settings) : tune(kept ?? layOutSkeleton(ground)));
  if (wanted && kept) {
    const previous = await tune(kept);
    if (worthOf(site, tuned) < worthOf(site, previous) * LASTING_GAIN) tuned = previous;
  }
  return { tuned, links };
}

function isProposal({ uplinks, channels, settings }: Arrangement, links: LinksResult): boolean {
  const isSetAsProposed = (radio: number): boolean =>
    !links.settings?.[radio] || sameSetting(links.settings[radio], settings?.[radio]);
  return uplinks.every((uplink, node) => {
    if (!sameUplink(uplink, links.uplinks[node])) return false;
    if (!uplink || !links.proposals) return true;
    return channels[uplink.from] === links.proposals[node] && [uplink.from, uplink.to].every(isSetAsProposed);
  });
}

function sameSetting(a: RadioSetting, b: RadioSetting | null | undefined): boolean {
  return a.width === b?.width && a.power === b.power && a.rts === b.rts;
}
