import { radioName } from '../graph/tree.js';
import { powerOn } from '../limits.js';
import { WIDTHS } from '../radio-model.js';
import type { Site } from '../site.js';
import type { Cell, CellSetting, ChannelsRequest } from '../types.js';

/** More than any card has. */
const MOST_DBM = 36;

const shown = (value: unknown): string => (typeof value === 'number' ? `${value}` : `a value of type ${typeof value}`);

export function settingOf(choice: number | CellSetting): CellSetting {
  return typeof choice === 'object' && choice !== null ? choice : { channel: choice };
}

/** What is wrong with a channel module's result, or null. */
export function faultInChannels({ site, cells }: ChannelsRequest, result: (number | CellSetting)[]): string | null {
  if (!Array.isArray(result) || result.length !== cells.length) {
    return `the result is not a list of ${cells.length} channels, one a cell`;
  }
  for (const [place, cell] of cells.entries()) {
    const fault = faultInSetting(site, cell, settingOf(result[place]));
    if (fault !== null) return `the cell of ${radioName(site, cell.radios[0])} was given ${fault}`;
  }
  return null;
}

function faultInSetting(site: Site, { radios, allowed, widest }: Cell, setting: CellSetting): string | null {
  const { channel, width = 20, powers = radios.map(() => null), rts = false } = setting;
  if (!allowed.includes(channel)) return `${shown(channel)}, but may use only ${allowed.join(', ')}`;
  const widths = WIDTHS.filter((one) => one <= (widest?.[allowed.indexOf(channel)] ?? 20));
  if (!widths.includes(width)) return `the width ${shown(width)}, but on ${channel} may have only ${widths.join(', ')}`;
  const each: unknown[] = Array.isArray(rts) && rts.length === radios.length ? rts : [rts];
  if (each.some((one) => typeof one !== 'boolean'))
    return `${shown(rts)} for rts, which is true or false, or a list of ${radios.length} of those`;
  if (!Array.isArray(powers) || powers.length !== radios.length)
    return `powers that are not a list of ${radios.length}`;
  for (const [place, power] of powers.entries()) {
    const most = powerOn(site.radios[radios[place]], channel, width) ?? MOST_DBM;
    if (power === null || (Number.isInteger(power) && power >= 0 && power <= most)) continue;
    return `the power ${shown(power)} for ${radioName(site, radios[place])}, which takes whole dBm from 0 to ${most}`;
  }
  return null;
}
