import { existsSync } from 'node:fs';
import { resolve } from 'node:path';
import { Option, type Command } from 'commander';
import { defaultName } from '../agent/config/assemble.js';
import { BUILT_IN_ROUTING } from '../agent/config/join-code.js';
import type { Parser } from '../agent/config/keys.js';
import { DEFAULT_CONFIG_FILE, loadConfig } from '../agent/config/load.js';
import { checkWritable } from '../agent/config/save.js';
import type { Config } from '../agent/config/types.js';
import { parseInterfaceName } from '../agent/config/values.js';
import { parsePassphrase, parseWifiName } from '../agent/config/wifi.js';
import { generateOperatorKey } from '../agent/settings/operator-key.js';
import { failAt, readAt } from '../text/place.js';
import { printable } from '../text/terminal.js';
import { parseBoolean } from '../text/values.js';
import type { WifiLogin } from '../text/wifi-link.js';
import { jsonText } from '../web/model/text.js';
import { askKeyFile, freeKeyFile, keepingAdvice, withKeyFiles } from './identity/key-files.js';
import { TEXT_ANSWERS, codeOf, compose, saveConfig, tidied } from './init/compose.js';
import { detectBox } from './init/detect.js';
import { answersIn } from './init/enrol.js';
import { prompt } from './init/prompt.js';
import { printQr } from './init/qr.js';
import { addGain, askRest, joinedNetwork, newNetwork, type Answers } from './init/questions.js';
import { printWifi, wifiLoginOf } from './init/wifi.js';

interface Options extends Answers {
  config: string;
  join?: string | true;
  operatorKey?: string;
  showCode?: boolean;
  qr?: boolean;
  force?: boolean;
  yes?: boolean;
  json?: boolean;
}

const UNSEEN = "To keep the code out of that node's shell history, leave it off, and paste it when asked.";
const INVITE = 'sudo rooftop invite NAME --key';
const UNIT_FILES = ['/lib/systemd/system/rooftop.service', '/etc/systemd/system/rooftop.service'];

export function define(command: Command): void {
  const checked =
    (flag: string, parse: Parser) =>
    (text: string): string =>
      readAt(flag, () => tidied(text, parse));
  const answer = (name: keyof typeof TEXT_ANSWERS): ((text: string) => string) =>
    checked(`--${name}`, TEXT_ANSWERS[name]);
  const port = checked('--wired', parseInterfaceName);
  command
    .option('--join [code]', 'join the network of this code; without one, or with "-", read it from standard input')
    .addOption(
      new Option('--show-code', 'print the join code of a network that shares one key').conflicts(['join', 'force']),
    )
    .addOption(
      new Option('--qr', 'draw the join code and the Wi-Fi as QR codes too (default: on a terminal)').conflicts('json'),
    )
    .option('--no-qr', 'do not')
    .option('--config <file>', 'the config to write', DEFAULT_CONFIG_FILE)
    .option('--force', 'replace a config, keeping a copy of it')
    .option('-y, --yes', 'ask nothing, even on a terminal')
    .option('--json', 'print one JSON document')
    .optionsGroup('This node:')
    .option('--name <name>', 'its name (default: the host name)', answer('name'))
    .option('--country <code>', 'where it stands, such as NZ', answer('country'))
    .option('--placement <where>', 'outdoor (default) or indoor', answer('placement'))
    .option('--gain <[radio=]dBi>', "the gain of its antennas, or of one radio's (repeatable)", addGain)
    .option('--gateway', 'share its Internet connection with the mesh')
    .option('--no-gateway', 'do not')
    .option('--lan <interface>', "the port for the house's own network", checked('--lan', parseInterfaceName))
    .option('--wired <interface>', 'a port with a cable to other nodes (repeatable)', (text, all: string[] = []) => [
      ...all,
      port(text),
    ])
    .option('--location <lat,lon>', 'for the map', answer('location'))
    .option('--role <text>', 'such as house or relay', answer('role'))
    .option('--description <text>', 'a note for the operator', answer('description'))
    .optionsGroup('Wi-Fi for the house:')
    .option('--wifi <radio>', 'a radio that serves it, and not the mesh (repeatable)', (text, all: string[] = []) => [
      ...all,
      checked('--wifi', parseInterfaceName)(text),
    ])
    .option('--wifi-name <name>', "its name (default: the node's)", checked('--wifi-name', parseWifiName))
    .option('--wifi-passphrase <text>', 'its passphrase (default: a random one)', (text) =>
      readAt('--wifi-passphrase', () => parsePassphrase(text)),
    )
    .option('--guests', "carry the network's public Wi-Fi too, if it has one (default)")
    .option('--no-guests', 'do not')
    .optionsGroup('A new network:')
    .addOption(
      new Option(
        '--operator-key <file>',
        "make the operator's key there, and give each node its own identity",
      ).conflicts(['join', 'showCode']),
    )
    .option('--domain <code>', 'its code (default: a random one)', answer('domain'))
    .option('--pool <subnet>', 'its addresses (default: 10.0.0.0/8)', answer('pool'))
    .option('--channels <list>', 'the channels that it may use', answer('channels'))
    .option('--encryption <kind>', 'sae (default, if the cards allow it) or none', answer('encryption'))
    .option('--routing <module>', BUILT_IN_ROUTING.join(', '), answer('routing'))
    .action(init);
}

async function init({
  config: file,
  join,
  showCode,
  qr,
  force,
  yes,
  json,
  operatorKey,
  ...flags
}: Options): Promise<void> {
  const showQr = (config: Config): void => {
    const code = codeOf(config);
    if (code && !json && (qr ?? (process.stdout.isTTY && join === undefined))) printQr(code);
  };
  if (showCode) {
    const config = loadConfig(file);
    if (config.identity)
      failAt(file, `each node of this network needs a join code of its own. Run "${INVITE} KEYFILE".`);
    console.log(json ? asJson(file, config) : codeOf(config));
    return showQr(config);
  }
  const [asking, isFirst] = [process.stdin.isTTY && !yes, join === undefined];
  const replacing = existsSync(file);
  if (replacing && !force && !(asking && (await prompt(`${file} exists. Replace it?`, 'no', parseBoolean)))) {
    failAt(file, 'it exists, and was left as it is. Add --force to replace it, or --show-code to see its join code.');
  }
  checkWritable(file);
  let keyFile = operatorKey === undefined ? null : readAt('--operator-key', () => freeKeyFile(operatorKey, file));
  const box = detectBox();
  const network = join === undefined ? newNetwork() : await joinedNetwork(join, flags);
  const known = { ...network, ...answersIn(network), ...flags };
  const answers: Answers = asking
    ? await askRest(known, box, isFirst)
    : { name: defaultName(), placement: 'outdoor', ...known };
  if (asking && isFirst) keyFile ??= await askKeyFile(file);
  const founder = keyFile === null ? undefined : generateOperatorKey();
  const { text, config, warnings, chosen } = await compose(file, answers, box, isFirst, founder);
  if (!replacing && existsSync(file))
    failAt(file, 'somebody else has just set this node up, and it was left as it is.');
  const save = (): string | null => saveConfig(file, text);
  const copy = founder ? await withKeyFiles([[keyFile!, founder]], save) : save();
  if (copy) console.error(`The old config is kept as ${printable(copy)}.`);
  for (const warning of warnings) console.error(`warning: ${printable(warning)}`);
  if (json && keyFile) console.error(printable(keepingAdvice(keyFile)));
  if (json) return console.log(asJson(file, config, keyFile, wifiLoginOf(config)));
  const encryption = chosen?.obstacle
    ? `Links are not encrypted, as ${chosen.obstacle}. "--encryption sae" insists.`
    : 'Links are encrypted, so every node needs 802.11s and wpasupplicant. "--encryption none" turns that off.';
  const lines = [
    `Wrote ${file}: node ${config.node.name}${config.node.gateway ? ', a gateway' : ''}, in network ${config.mesh.domain}.`,
    box.radios.length > 0 ? `Radios: ${box.radios.join(', ')}.` : 'No radio was found.',
    ...(chosen ? [encryption] : []),
    ...(isFirst ? howOthersJoin(config, keyFile) : []),
    ...['', `Now start this node with "${startCommand(file)}".`],
    'Then "sudo rooftop status" shows its neighbours, and "sudo rooftop doctor" what is wrong.',
  ];
  console.log(lines.map(printable).join('\n'));
  showQr(config);
  const login = wifiLoginOf(config);
  if (!login) return;
  console.log();
  printWifi(login, qr ?? process.stdout.isTTY === true);
  console.log('"sudo rooftop wifi" shows it again.');
}

function howOthersJoin(config: Config, keyFile: string | null): string[] {
  if (keyFile)
    return ['', keepingAdvice(keyFile), '', 'For each other node, make a join code:', '', `  ${INVITE} ${keyFile}`];
  return [
    ...['', 'On each other node, run this. Keep it secret: the code holds the key.', ''],
    ...[`  sudo rooftop init --join ${codeOf(config)}`, '', UNSEEN],
    'All nodes share that key, so none can be shut out alone. "--operator-key FILE" gives each its own.',
  ];
}

function asJson(file: string, config: Config, keyFile: string | null = null, wifi: WifiLogin | null = null): string {
  const { node, mesh } = config;
  return jsonText({
    version: 1,
    file: resolve(file),
    name: node.name,
    domain: mesh.domain,
    code: codeOf(config),
    ...(keyFile && { operatorKeyFile: resolve(keyFile) }),
    ...(wifi && { wifi }),
  });
}

function startCommand(file: string): string {
  const isService = resolve(file) === DEFAULT_CONFIG_FILE && UNIT_FILES.some((unit) => existsSync(unit));
  return isService ? 'sudo systemctl restart rooftop' : `sudo rooftop run --config ${file}`;
}
