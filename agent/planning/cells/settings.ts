import { settingOf } from '../../../modules/checks/channels.js';
import { radioName } from '../../../modules/graph/tree.js';
import type { Width } from '../../../modules/radio-model.js';
import type { CellSetting, RadioSetting } from '../../../modules/types.js';
import type { Ground } from '../layout/ground.js';
import type { Layout, Tuned } from '../layout/layout.js';

/**
 * Gives each radio what a channels module chose for its cell. But a cell has the narrowest width that its configs ask
 * for, and a radio has the power that its backups need.
 */
export function tuneCells(ground: Ground, layout: Layout, chosen: (number | CellSetting)[]): Tuned {
  const { site, wishes, openings } = ground;
  const channels = site.radios.map((): number | null => null);
  const settings = site.radios.map((): RadioSetting => ({ width: 20, power: null, rts: false }));
  const shortfalls: string[] = [];
  wirelessCells(layout).forEach(({ radios, allowed, widest }, cell) => {
    const { channel, width: asked = 20, powers, rts = false } = settingOf(chosen[cell]);
    const wished = radios.flatMap((radio) => wishes.get(radio) ?? []);
    const width = Math.min(...(wished.length > 0 ? wished : [asked]), widest[allowed.indexOf(channel)]) as Width;
    radios.forEach((radio, place) => {
      channels[radio] = channel;
      const setting = { width, power: powers?.[place] ?? null, rts: Array.isArray(rts) ? rts[place] : rts };
      // An earlier release would not take these up, and be asked again with every plan.
      if (site.radios[radio].limits) settings[radio] = setting;
      if (width >= (wishes.get(radio) ?? 0)) return;
      const why = 'a radio of its cell or the rules allow no more, or a link is too weak';
      shortfalls.push(`${radioName(site, radio)} is ${width} MHz wide, not ${wishes.get(radio)}: ${why}.`);
    });
  });
  for (const path of layout.backups) {
    for (const end of [path.a, path.b]) {
      if (channels[end] !== null) settings[end].power = openings.powerFor(path, end, channels[end], settings[end]);
    }
  }
  return { ...layout, channels, settings, shortfalls };
}

export function wirelessCells({ cells }: Layout): Layout['cells'] {
  return cells.filter(({ allowed }) => allowed.length > 0);
}
