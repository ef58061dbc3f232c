import { defaultConfig, loadConfig } from '../../agent/config/load.js';
import type { Config } from '../../agent/config/types.js';
import { ask } from '../../agent/daemon/control/client.js';
import { findClaims } from '../../agent/daemon/interfaces/claims.js';
import { TUNNEL_PREFIX } from '../../agent/daemon/tunnels/names.js';
import { openNetwork, openRadios, type Interface } from '../../netlink-binding/index.js';
import { InputError, messageOf } from '../../text/input-error.js';
import { checkDistance } from './distance.js';
import { ok, problem, skipped, type Check, type Finding, type Patient } from './finding.js';
import { checkFirewall } from './firewall.js';
import { checkHolders } from './holders.js';
import { checkInternet, checkPolicy } from './internet.js';
import { checkAgent, checkNeighbours } from './neighbours.js';
import { checkPool } from './pool.js';
import { checkCountry, checkInterfaces, checkModes, checkRfkill } from './radios.js';
import { checkRules } from './rules.js';
import { checkPrivileges, checkPrograms, checkRouting } from './software.js';
import { checkWifi } from './wifi.js';

export type Result = Finding & { check: string };

/** In the order in which faults are best put right. The names are part of the JSON output. */
const CHECKS: Record<string, Check> = {
  privileges: checkPrivileges,
  interfaces: checkInterfaces,
  mode: checkModes,
  rfkill: checkRfkill,
  country: checkCountry,
  rules: checkRules,
  distance: checkDistance,
  holders: checkHolders,
  wifi: checkWifi,
  programs: checkPrograms,
  routing: checkRouting,
  firewall: checkFirewall,
  policy: checkPolicy,
  pool: checkPool,
  agent: checkAgent,
  neighbours: checkNeighbours,
  internet: checkInternet,
};

function sortInterfaces(config: Config, interfaces: Interface[], wireless: string[]): Patient['used'] {
  const used: Patient['used'] = { radio: [], wired: [], lan: [] };
  for (const { name } of interfaces) {
    const type = config.interfaces.get(name)?.type ?? (name === config.gateway.upstream ? 'ignore' : 'radio');
    if (type !== 'ignore' && type !== 'access' && (type !== 'radio' || wireless.includes(name))) used[type].push(name);
  }
  used.wired.push(...interfaces.map(({ name }) => name).filter((name) => name.startsWith(TUNNEL_PREFIX)));
  return used;
}

/** `lent` is a radio that carries the set-up Wi-Fi, which is no fault. */
export async function examine(config: Config, lent: string | null = null): Promise<Result[]> {
  const [network, radios] = [await openNetwork(), await openRadios()];
  try {
    const interfaces = await network.interfaces();
    const wireless = (await radios.inspect()).map((radio) => (radio.name === lent ? { ...radio, user: null } : radio));
    const claims = findClaims(config, wireless, interfaces);
    const free = wireless.map(({ name }) => name).filter((name) => !claims.has(name));
    const used = sortInterfaces(config, interfaces, free);
    const snapshot = await ask(config.node.runDir, { op: 'snapshot' }).catch((error: Error) => error);
    const patient: Patient = { config, network, radios, interfaces, wireless, claims, used, snapshot };
    const results: Result[] = [];
    for (const [check, run] of Object.entries(CHECKS)) {
      const findings = await run(patient).catch((error) => [skipped(`Could not be checked: ${messageOf(error)}.`)]);
      results.push(...findings.map((finding) => ({ check, ...finding })));
    }
    return results;
  } finally {
    network.close();
    radios.close();
  }
}

/** The hardware is worth checking before there is a config, so the defaults stand in for a bad one. */
export function readConfig(file: string): { config: Config; finding: Result } {
  try {
    return { config: loadConfig(file), finding: { check: 'config', ...ok(`${file} is valid.`) } };
  } catch (error) {
    if (!(error instanceof InputError)) throw error;
    const cure = 'Put that right first; until then, the checks below assume the default settings.';
    return { config: defaultConfig(), finding: { check: 'config', ...problem(error.message, cure) } };
  }
}
