import { existsSync } from 'node:fs';
import { resolve } from 'node:path';
import { Option, type Command } from 'commander';
import { defaultName } from '../agent/config/assemble.js';
import { BUILT_IN_ROUTING, encodeJoinCode, networkValuesOf } from '../agent/config/join-code.js';
import { KEYS, type Parser } from '../agent/config/keys.js';
import { DEFAULT_CONFIG_FILE, loadConfig } from '../agent/config/load.js';
import { backUp, checkWritable, createSecretFile, replaceFile } from '../agent/config/save.js';
import type { Config } from '../agent/config/types.js';
import { parseInterfaceName } from '../agent/config/values.js';
import { roofWarning } from '../agent/law/wording.js';
import { failAt, readAt } from '../text/place.js';
import { printable } from '../text/terminal.js';
import { parseBoolean, parseChoice } from '../text/values.js';
import { detectBox } from './init/detect.js';
import { obstacleToSae } from './init/encryption.js';
import { prompt } from './init/prompt.js';
import { addGain, askRest, checkAnswers, joinedNetwork, newNetwork, type Answers } from './init/questions.js';
import { renderConfig } from './init/render.js';

interface Options extends Answers {
  config: string;
  join?: string | true;
  showCode?: boolean;
  force?: boolean;
  yes?: boolean;
  json?: boolean;
}

const UNIT_FILES = ['/lib/systemd/system/rooftop.service', '/etc/systemd/system/rooftop.service'];

export function define(command: Command): void {
  /** Checks a flag as the config would, and keeps its text, or the tidied text that `parse` gives. */
  const checked =
    (flag: string, parse: Parser) =>
    (text: string): string => {
      const value = readAt(flag, () => parse(text.trim(), '/'));
      return typeof value === 'string' ? value : text.trim().replace(/\s+/g, ' ');
    };
  const port = checked('--wired', parseInterfaceName);
  const routing: Parser = (text) => parseChoice(text, BUILT_IN_ROUTING);
  command
    .option('--join [code]', 'join the network of this code; without one, or with "-", read it from standard input')
    .addOption(new Option('--show-code', "print the join code of this node's network").conflicts(['join', 'force']))
    .option('--config <file>', 'the config to write', DEFAULT_CONFIG_FILE)
    .option('--force', 'replace a config, keeping a copy of it')
    .option('-y, --yes', 'ask nothing, even on a terminal')
    .option('--json', 'print one JSON document')
    .optionsGroup('This node:')
    .option('--name <name>', 'its name (default: the host name)', checked('--name', KEYS.node.name))
    .option('--country <code>', 'where it stands, such as NZ', checked('--country', KEYS.mesh.country))
    .option('--placement <where>', 'outdoor (default) or indoor', checked('--placement', KEYS.node.placement))
    .option('--gain <[radio=]dBi>', "the gain of its antennas, or of one radio's (repeatable)", addGain)
    .option('--gateway', 'share its Internet connection with the mesh')
    .option('--no-gateway', 'do not')
    .option('--lan <interface>', "the port for the house's own network", checked('--lan', parseInterfaceName))
    .option('--wired <interface>', 'a port with a cable to other nodes (repeatable)', (text, all: string[] = []) => [
      ...all,
      port(text),
    ])
    .option('--location <lat,lon>', 'for the map', checked('--location', KEYS.node.location))
    .option('--role <text>', 'such as house or relay', checked('--role', KEYS.node.role))
    .option('--description <text>', 'a note for the operator', checked('--description', KEYS.node.description))
    .optionsGroup('A new network:')
    .option('--domain <code>', 'its code (default: a random one)', checked('--domain', KEYS.mesh.domain))
    .option('--pool <subnet>', 'its addresses (default: 10.0.0.0/8)', checked('--pool', KEYS.mesh.pool))
    .option('--channels <list>', 'the channels that it may use', checked('--channels', KEYS.mesh.channels))
    .option(
      '--encryption <kind>',
      'sae (default, if the cards allow it) or none',
      checked('--encryption', KEYS.mesh.encryption),
    )
    .option('--routing <module>', BUILT_IN_ROUTING.join(', '), checked('--routing', routing))
    .action(init);
}

async function init({ config: file, join, showCode, force, yes, json, ...flags }: Options): Promise<void> {
  if (showCode) {
    const config = loadConfig(file);
    return console.log(json ? asJson(file, config) : codeOf(config));
  }
  const asking = process.stdin.isTTY && !yes;
  const replacing = existsSync(file);
  if (replacing && !force && !(asking && (await prompt(`${file} exists. Replace it?`, 'no', parseBoolean)))) {
    failAt(file, 'it exists, and was left as it is. Add --force to replace it, or --show-code to see its join code.');
  }
  checkWritable(file);
  const box = detectBox();
  const known = { ...(join === undefined ? newNetwork() : await joinedNetwork(join, flags)), ...flags };
  const answers: Answers = asking
    ? await askRest(known, box, join === undefined)
    : { name: defaultName(), placement: 'outdoor', ...known };
  checkAnswers(answers, box);
  const meshRadios = box.radios.filter((name) => answers.gain?.get(name) !== null);
  const obstacle = await obstacleToSae(meshRadios);
  const chooses = join === undefined && answers.encryption === undefined;
  if (chooses && !obstacle) answers.encryption = 'sae';
  const text = renderConfig(answers);
  const config = loadConfig(file, text);
  if (replacing) {
    // It may hold the only copy of a key.
    console.error(`The old config is kept as ${printable(backUp(file))}.`);
    replaceFile(file, text, 'secret');
  } else {
    createSecretFile(file, text);
  }
  const unstated = box.radios.length > 0 && roofWarning(config);
  if (unstated) console.error(`warning: ${printable(unstated)}`);
  if (answers.encryption === 'sae' && obstacle && meshRadios.length > 0) {
    console.error(
      `warning: this network's links are encrypted, and ${printable(obstacle)}. "rooftop doctor" has the cure.`,
    );
  }
  if (json) return console.log(asJson(file, config));
  const encryption = obstacle
    ? `Links are not encrypted, as ${obstacle}. "--encryption sae" insists.`
    : 'Links are encrypted, so every node needs 802.11s and wpasupplicant. "--encryption none" turns that off.';
  const lines = [
    `Wrote ${file}: node ${config.node.name}${config.node.gateway ? ', a gateway' : ''}, in network ${config.mesh.domain}.`,
    box.radios.length > 0 ? `Radios: ${box.radios.join(', ')}.` : 'No radio was found.',
    ...(chooses ? [encryption] : []),
    ...(join === undefined ? ['', 'On each other node, run this. Keep it secret: the code holds the key.', ''] : []),
    ...(join === undefined ? [`  sudo rooftop init --join ${codeOf(config)}`] : []),
    ...['', `Now start this node with "${startCommand(file)}".`],
    'Then "sudo rooftop status" shows its neighbours, and "sudo rooftop doctor" what is wrong.',
  ];
  console.log(lines.map(printable).join('\n'));
}

function codeOf(config: Config): string {
  return encodeJoinCode(networkValuesOf(config));
}

function asJson(file: string, config: Config): string {
  const { node, mesh } = config;
  return JSON.stringify({
    version: 1,
    file: resolve(file),
    name: node.name,
    domain: mesh.domain,
    code: codeOf(config),
  });
}

function startCommand(file: string): string {
  const isService = resolve(file) === DEFAULT_CONFIG_FILE && UNIT_FILES.some((unit) => existsSync(unit));
  return isService ? 'sudo systemctl restart rooftop' : `sudo rooftop run --config ${file}`;
}
