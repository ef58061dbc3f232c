import { networkOf } from '../../../modules/ipv4.js';
import { hasTunnels } from '../../config/tunnels.js';
import type { Config } from '../../config/types.js';
import { GUEST_BRIDGE, welcomesGuests } from '../../config/wifi.js';
import type { Host } from '../host/host.js';
import { upstreamRoutes } from '../internet/upstream.js';
import { runTool } from '../host/run-tool.js';
import { loosenReversePath } from '../host/sysctl.js';
import { PORT_RANGE } from './rules.js';

/** The table holds a copy of the node's own default route. The rules come in two steps. */
const TABLE = '115';
const PRIORITY = { guests: '114', exact: '115', line: '116' };

/**
 * On a gateway, the tunnels' packets. Any other node that has a line, such as a rented server, goes on using it for all
 * but the mesh's traffic, or it could no longer be reached there.
 */
function selectorsOf(config: Config): string[] {
  const { node, mesh, tunnels } = config;
  if (!hasTunnels(config)) return [];
  if (!node.gateway) return ['iif lo', `not from ${networkOf(mesh.pool)}`];
  return [PORT_RANGE, ...(tunnels.listen === null ? [] : [tunnels.listen])].map((port) => `ipproto udp sport ${port}`);
}

/** The first step takes any route but a default one, or the halves that the mesh lays over that. */
export function lineRules(config: Config): string[] {
  const rules = selectorsOf(config).flatMap((selector) => [
    `${selector} priority ${PRIORITY.exact} table main suppress_prefixlength 1`,
    `${selector} priority ${PRIORITY.line} table ${TABLE}`,
  ]);
  // Guests are the mesh's traffic too, though they get an address of the pool only after routing.
  const guests = `iif ${GUEST_BRIDGE} priority ${PRIORITY.guests} table main`;
  return rules.length > 0 && welcomesGuests(config) ? [guests, ...rules] : rules;
}

const ip = (words: string): Promise<string> => runTool('ip', words.split(' '));

/** `earlier` are the rules of the last run. */
export async function setLineRules(config: Config, earlier: string[]): Promise<void> {
  const wanted = lineRules(config);
  for (const rule of wanted) {
    await ip(`rule add ${rule}`).catch((error: Error) => /File exists/.test(error.message) || Promise.reject(error));
  }
  for (const rule of earlier) if (!wanted.includes(rule)) await ip(`rule delete ${rule}`).catch(() => {});
}

/** Keeps the tunnels on this node's own line, if it has one, even while the mesh's default route outranks that. */
export async function followLine({ config, kernel }: Host): Promise<void> {
  const [line] = hasTunnels(config) ? upstreamRoutes(await kernel.routes(), await kernel.interfaces(), config) : [];
  if (!line) return void (await ip(`route delete default table ${TABLE}`).catch(() => {}));
  loosenReversePath(line.interface!);
  const via = line.gateway ? ['via', line.gateway, 'onlink'] : [];
  const source = line.source ? ['src', line.source] : [];
  await runTool('ip', ['route', 'replace', 'default', 'dev', line.interface!, ...via, ...source, 'table', TABLE]);
}
