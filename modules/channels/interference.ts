import { onlyChoices } from '../links/choices.js';
import type { Width } from '../radio-model.js';
import { Retunes, type FixedCell } from '../search/retunes.js';
import { readSearchOptions, search, type SearchOptions } from '../search/search.js';
import { arrangementOf, runningOf, solutionOf, type Solution } from '../search/solution.js';
import { PLANNED, Space } from '../search/space.js';
import type { Arrangement, Cell, CellSetting, ChannelsModule, ChannelsRequest, ModuleOptions } from '../types.js';
import { tuneBackups } from './backup-channels.js';

/** With the tree fixed there is far less to search. */
const EFFORT = 0.2;

/** Gives loaded cells the channels, widths, power and RTS with the most goodput, and backups the quietest that is left. */
export function interferenceSettings(given: ModuleOptions = {}): ChannelsModule<CellSetting> {
  const options = readSearchOptions(given);
  return { kind: 'channels', name: 'interference', plan: (request) => plan(request, options) };
}

/** The same for a caller that takes bare channels, so every cell is 20 MHz wide. */
export function interference(given: ModuleOptions = {}): ChannelsModule {
  const options = readSearchOptions(given);
  const narrow = (request: ChannelsRequest): ChannelsRequest => ({
    ...request,
    cells: request.cells.map((cell) => ({ ...cell, widest: undefined })),
  });
  return {
    kind: 'channels',
    name: 'interference',
    plan: (request) => plan(narrow(request), options).map(({ channel }) => channel),
  };
}

function plan(request: ChannelsRequest, options: SearchOptions): CellSetting[] {
  const { site, uplinks, cells, settings: given } = request;
  const arranged = (choose: (cell: Cell, any: number) => number | null): Arrangement => {
    const channels = site.radios.map((): number | null => null);
    const settings = site.radios.map((_, radio) => given?.current[radio] ?? null);
    cells.forEach((cell, turn) => {
      const channel = choose(cell, cell.allowed[turn % cell.allowed.length]);
      const widest = cell.widest?.[cell.allowed.indexOf(channel!)] ?? 20;
      for (const radio of cell.radios) {
        const setting = channel === null ? null : (cell.proposed !== null && given?.proposed[radio]) || settings[radio];
        channels[radio] = channel;
        settings[radio] = setting && setting.width > widest ? { ...setting, width: widest } : setting;
      }
    });
    return { uplinks, channels, settings };
  };
  const running = { ...arranged(({ current }) => current), settings: given?.current };
  const space = new Space(site, onlyChoices(site, uplinks), { ...PLANNED, running });
  const patched = solutionOf(
    space,
    arranged(({ proposed, current }, any) => proposed ?? current ?? any),
  );
  const searched = (): Solution => {
    const fixed = fixedCells(space, request);
    return search(
      {
        space,
        moves: (state, change, random) => new Retunes(state, change, random, fixed),
        running: runningOf(
          space,
          arranged(({ proposed, current }) => proposed ?? current),
        ),
        patched,
        blank: solutionOf(space, { ...arranged((_, any) => any), settings: [] }),
        seed: request.seed,
      },
      { ...options, effort: options.effort * EFFORT },
    );
  };
  // Channels that were found together with the tree are as good as a search of channels alone can do.
  const settled = cells.every(({ load, proposed }) => load === 0 || proposed !== null);
  const { channels, settings } = arrangementOf(space, settled ? patched : searched());
  const loaded = cells.map(({ radios }): CellSetting | null => {
    const first = radios.find((radio) => settings[radio]);
    if (first === undefined) return null;
    return {
      channel: channels[first]!,
      width: Math.min(...radios.map((radio) => settings[radio]?.width ?? Infinity)) as Width,
      powers: radios.map((radio) => settings[radio]?.power ?? null),
      rts: radios.map((radio) => settings[radio]?.rts ?? false),
    };
  });
  return tuneBackups(request, loaded);
}

/** By link. */
function fixedCells(
  { tunings: table, nodeOf, offered, site }: Space,
  { uplinks, cells }: ChannelsRequest,
): FixedCell[] {
  const cellOf = site.nodes.map((): FixedCell => ({ links: [], tunings: [] }));
  for (const { radios, allowed, widest } of cells) {
    const links = radios.filter((radio) => uplinks[nodeOf[radio]]?.from === radio).map((radio) => nodeOf[radio]);
    const tunings = [...new Set(radios.flatMap((radio) => offered[radio]))].filter((tuning) => {
      const { channel, width } = table.list[tuning];
      return allowed.includes(channel) && width <= (widest?.[allowed.indexOf(channel)] ?? 20);
    });
    for (const link of links) cellOf[link] = { links, tunings };
  }
  return cellOf;
}
