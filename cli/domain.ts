import { spawnSync } from 'node:child_process';
import { resolve } from 'node:path';
import type { Command } from 'commander';
import { MESH_DEFAULTS } from '../agent/config/assemble.js';
import { defaultDomain, merge, readLevels } from '../agent/config/levels.js';
import { DEFAULT_CONFIG_FILE, loadConfig, readConfigText } from '../agent/config/load.js';
import { switchDomain } from '../agent/config/switch-domain.js';
import { NoAgentError, ask } from '../agent/daemon/control/client.js';
import { messageOf } from '../text/input-error.js';
import { printable, table } from '../text/terminal.js';
import { jsonText } from '../web/model/text.js';

interface DomainRow {
  code: string;
  aliases: string[];
  pool: string;
  default: boolean;
  current: boolean;
}

export function define(command: Command): void {
  command
    .command('list')
    .description("list the site's domains")
    .option('--config <file>', "the node's config", DEFAULT_CONFIG_FILE)
    .option('--json', 'print one JSON document')
    .action(list);
  command
    .command('switch')
    .description('move this node to another domain')
    .argument('<domain>', 'its code or an alias')
    .option('--config <file>', "the node's config", DEFAULT_CONFIG_FILE)
    .option('--no-restart', 'change the config, but leave the service as it is')
    .action(move);
}

function list({ config, json }: { config: string; json?: boolean }): void {
  const domains = rowsOf(config);
  if (json) return console.log(jsonText({ version: 1, domains }, 2));
  const rows = domains.map((domain) => [
    domain.code,
    domain.aliases.join(', ') || null,
    domain.pool,
    [domain.default && 'default', domain.current && 'this node'].filter(Boolean).join(', '),
  ]);
  console.log(table([['DOMAIN', 'ALIASES', 'POOL', ''], ...rows]));
}

/** It lists them even if the node's choice is missing or misspelt, for that is when one asks. */
function rowsOf(file: string): DomainRow[] {
  const text = readConfigText(file);
  const levels = readLevels(file, text);
  if (levels.domains.length === 0) {
    const { domain, pool } = loadConfig(file, text).mesh;
    return [{ code: domain, aliases: [], pool, default: true, current: true }];
  }
  const usual = defaultDomain(levels)?.code;
  const chosen = merge(levels.node, 'node').domain ?? usual;
  return levels.domains.map(({ code, aliases, sections }) => ({
    code,
    aliases,
    pool: merge(sections, 'domain').pool ?? merge(levels.site, 'mesh').pool ?? MESH_DEFAULTS.pool,
    default: code === usual,
    current: [code, ...aliases].some((name) => name === chosen),
  }));
}

async function move(name: string, options: { config: string; restart: boolean }): Promise<void> {
  const { mesh, node } = switchDomain(options.config, name);
  console.log(`The config now puts this node in domain ${mesh.domain}.`);
  const how = 'Restart it to move across: "systemctl restart rooftop", or stop "rooftop run" and start it again.';
  let running: string;
  try {
    running = (await ask(node.runDir, { op: 'snapshot' })).domain;
  } catch (error) {
    if (error instanceof NoAgentError) return console.log('No agent is running. It will join when it starts.');
    return console.log(`${printable(messageOf(error))}\n${how}`);
  }
  if (running === mesh.domain) return console.log('The agent is there already.');
  const isService = resolve(options.config) === DEFAULT_CONFIG_FILE && systemctl('is-active');
  // systemd carries on alone if this login came over the mesh, and is cut off.
  if (options.restart && isService && systemctl('restart'))
    console.log('Restarted the service, which is moving across.');
  else console.log(`The agent is still in ${printable(running)}. ${how}`);
}

function systemctl(action: string): boolean {
  return spawnSync('systemctl', [action, 'rooftop.service'], { stdio: 'ignore' }).status === 0;
}
