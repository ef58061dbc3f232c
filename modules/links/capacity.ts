import { sameUplink } from '../graph/tree.js';
import { Moves } from '../search/moves.js';
import { readSearchOptions, search, type SearchOptions } from '../search/search.js';
import { arrangementOf, runningOf, solutionOf, type Solution } from '../search/solution.js';
import { PLANNED, Space } from '../search/space.js';
import type { LinksModule, LinksRequest, LinksResult, ModuleOptions, Uplink } from '../types.js';
import { growUplinks } from './grow.js';

/** Searches uplinks, channels, widths, power and RTS together for the most goodput, and proposes what it found. */
export function capacity(given: ModuleOptions = {}): LinksModule {
  const options = readSearchOptions(given);
  return { kind: 'links', name: 'capacity', plan: (request) => plan(request, options) };
}

function plan(request: LinksRequest, options: SearchOptions): LinksResult {
  const { site, choices, current, seed, thrift, first } = request;
  const fastest = growUplinks(request, ({ rate }, above) => above + 1 / rate);
  const mended = patch(request);
  const trees = [mended, fastest].filter((tree) => site.nodes.every(({ gateway }, node) => gateway || tree[node]));
  if (trees.length === 0) return { uplinks: mended };

  const space = new Space(site, choices, { ...PLANNED, running: current });
  const found = search(
    {
      space,
      moves: (state, change, random) => new Moves(state, change, random),
      running: runningOf(space, current),
      patched: solutionOf(space, { ...current, uplinks: trees[0] }),
      blank: solutionOf(space, { uplinks: trees[trees.length - 1], channels: [] }),
      found: first && restored(space, first),
      seed,
      thrift,
    },
    options,
  );
  const { uplinks, channels, settings } = arrangementOf(space, found);
  return { uplinks, proposals: uplinks.map((uplink) => uplink && channels[uplink.from]), settings };
}

/** Nothing if the answer came from no search, or what it gave some node is no longer a choice. */
function restored(space: Space, { uplinks, proposals, settings }: LinksResult): Solution | undefined {
  const stands = uplinks.every((uplink, node) => (uplink ? space.arcOf(uplink) >= 0 : space.site.nodes[node].gateway));
  if (!proposals || !stands) return undefined;
  const channels = space.site.radios.map((): number | null => null);
  uplinks.forEach((uplink, node) => {
    if (uplink) channels[uplink.from] = channels[uplink.to] = proposals[node];
  });
  return solutionOf(space, { uplinks, channels, settings });
}

/** Keeps every running uplink that still leads to a gateway. Others prefer a path whose ends share a channel already. */
function patch(request: LinksRequest): (Uplink | null)[] {
  const { uplinks, channels } = request.current;
  return growUplinks(request, (choice, above, node) => {
    if (sameUplink(choice, uplinks[node])) return above;
    const tuned = channels[choice.from] !== null && channels[choice.from] === channels[choice.to];
    return above + (tuned ? 0.5 : 1) / choice.rate;
  });
}
