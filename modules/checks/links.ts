import { CellSets } from '../graph/cell-sets.js';
import { radioName, sameUplink, treeOf } from '../graph/tree.js';
import { WIDTHS } from '../radio-model.js';
import type { LinksRequest, LinksResult, RadioSetting } from '../types.js';

function isSetting(setting: RadioSetting | null): boolean {
  if (!setting) return true;
  const { width, power, rts } = setting;
  return (
    WIDTHS.includes(width) && typeof rts === 'boolean' && (power === null || (Number.isInteger(power) && power >= 0))
  );
}

/** What is wrong with a links module's result, or null. */
export function faultInLinks({ site, choices }: LinksRequest, result: LinksResult): string | null {
  const { uplinks, proposals, settings = [] } = result ?? {};
  const count = site.nodes.length;
  if (!Array.isArray(uplinks) || uplinks.length !== count) return `"uplinks" is not a list of ${count}, one a node`;
  if (proposals !== undefined && (!Array.isArray(proposals) || proposals.length !== count)) {
    return `"proposals" is not a list of ${count}, one a node`;
  }
  if (!Array.isArray(settings) || !settings.every(isSetting)) {
    return `"settings" is not a list by radio of null or { width: 20, 40 or 80, power: whole dBm or null, rts: true or false }`;
  }
  const cells = new CellSets(site);
  for (const [node, { name, gateway }] of site.nodes.entries()) {
    const uplink = uplinks[node];
    if (gateway && uplink) return `${name} is a gateway, but has an uplink`;
    if (gateway) continue;
    if (!uplink) return `${name} has no uplink, so it is cut off`;
    if (!choices[node].some((choice) => sameUplink(choice, uplink))) return `${name}'s uplink is not among its choices`;
    if (!cells.canJoin(uplink.from, uplink.to)) {
      return `the radios in the cell of ${radioName(site, uplink.from)} have no channel in common`;
    }
    cells.join(uplink.from, uplink.to);
  }
  const lost = treeOf(site, uplinks).depth.indexOf(-1);
  return lost < 0 ? null : `${site.nodes[lost].name}'s uplinks lead into a loop, so it is cut off`;
}
