import { Option, type Command } from 'commander';
import { DEFAULT_CONFIG_FILE, loadConfig } from '../agent/config/load.js';
import { failAt } from '../text/place.js';
import { wifiLink } from '../text/wifi-link.js';
import { jsonText } from '../web/model/text.js';
import { printWifi, wifiLoginOf } from './init/wifi.js';

const CURE = 'Give a radio "type = access" in its [interface.NAME], and set passphrase in [wifi].';

export function define(command: Command): void {
  command
    .option('--config <file>', "this node's config", DEFAULT_CONFIG_FILE)
    .addOption(new Option('--qr', 'draw a QR code to join it (default: on a terminal)').conflicts('json'))
    .option('--no-qr', 'do not')
    .option('--json', 'print one JSON document')
    .action(({ config: file, qr, json }: { config: string; qr?: boolean; json?: boolean }) => {
      const login = wifiLoginOf(loadConfig(file)) ?? failAt(file, `this node has no Wi-Fi for the house. ${CURE}`);
      if (json) console.log(jsonText({ version: 1, ...login, link: wifiLink(login) }));
      else printWifi(login, qr ?? process.stdout.isTTY === true);
    });
}
