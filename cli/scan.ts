import type { Command } from 'commander';
import { DEFAULT_CONFIG_FILE } from '../agent/config/load.js';
import { parseChannels } from '../agent/config/radio-values.js';
import type { Config } from '../agent/config/types.js';
import { cardRulesOf, quietChannels } from '../agent/daemon/interfaces/lawful.js';
import { frequencyOf } from '../modules/radio-model.js';
import { LinuxError, openRadios, parseScan, type ScannedCell } from '../netlink-binding/index.js';
import { InputError } from '../text/input-error.js';
import { readAt } from '../text/place.js';
import { readText } from '../text/read-text.js';
import { printable, table } from '../text/terminal.js';
import { jsonText } from '../web/model/text.js';
import { chooseRadio, configIfAny } from './scan/choose-radio.js';

/** A busy street, with every element printed, comes to about 500 KiB. */
const MAX_SCAN_BYTES = 8 * 2 ** 20;

interface Options {
  from?: string;
  channels?: string;
  json?: boolean;
  config?: string;
  prefix?: string;
}

export function define(command: Command): void {
  command
    .argument('[radio]', 'the interface to scan with; needed only if there are several')
    .option(
      '--from <file>',
      'read a scan saved from iw, iwlist, iwinfo, wpa_cli, nmcli or iwctl ("-" is standard input)',
    )
    .option('--channels <list>', 'only these channels, such as 1,6,36-48, which is much quicker')
    .option('--json', 'print one JSON array')
    .option('--config <file>', `take the mesh prefix and the radio's driver from it (default: ${DEFAULT_CONFIG_FILE})`)
    .option('--prefix <text>', 'count cells whose names start with this as mesh cells')
    .addHelpText('after', '\nExamples:\n  sudo rooftop scan wlan0\n  rooftop scan --from saved.txt --json')
    .action(async (name: string | undefined, options: Options) => {
      if (name !== undefined && options.from !== undefined) throw new InputError('give a radio or --from, not both');
      const config = configIfAny(options.config);
      const prefix = options.prefix ?? config.mesh.prefix;
      const list = options.channels;
      const channels = list === undefined ? undefined : readAt('--channels', () => parseChannels(list));
      const found =
        options.from === undefined
          ? await scanLive(name, config, channels)
          : onChannels(readSaved(options.from), channels);
      const cells = found.map((cell) => ({ ...cell, mesh: cell.essid?.startsWith(prefix) ?? false }));
      console.log(options.json ? jsonText(cells, 2) : describe(cells));
    });
}

async function scanLive(name: string | undefined, config: Config, channels?: number[]): Promise<ScannedCell[]> {
  const radios = await openRadios();
  try {
    const radio = await chooseRadio(radios, name, config);
    const quiet = await quietChannels(config, radio, cardRulesOf(await radio.rules()));
    const cells = await radio.scan(channels, { quiet });
    // A saved scan has none, and both give the same JSON.
    for (const cell of cells) delete cell.covers;
    return cells;
  } finally {
    radios.close();
  }
}

function readSaved(file: string): ScannedCell[] {
  const text = readText(file === '-' ? '/dev/stdin' : file, { maxBytes: MAX_SCAN_BYTES, what: 'saved scan' });
  if (text.trim() === '') {
    console.error(`rooftop: ${printable(file)} is empty: iw heard nothing, or it failed and its error was not saved.`);
  }
  try {
    return parseScan(text);
  } catch (error) {
    if (!(error instanceof LinuxError)) throw error;
    if (error.errno === null && error.code === 'invalid') throw new InputError(`${file}: ${error.message}`);
    throw new InputError(`${file}: the saved scan had failed: ${error.message}. Scan again.`);
  }
}

function onChannels(cells: ScannedCell[], channels?: number[]): ScannedCell[] {
  if (!channels) return cells;
  const unknown = cells.filter(({ frequency }) => frequency === null).length;
  if (unknown > 0)
    console.error(`rooftop: --channels leaves out ${unknown} of the cells, as the scan gives no frequency for them.`);
  return cells.filter(({ frequency }) => channels.map(frequencyOf).includes(frequency!));
}

function describe(cells: (ScannedCell & { mesh: boolean })[]): string {
  if (cells.length === 0) return 'No cells heard.';
  return table([
    ['BSSID', 'MODE', 'CHANNEL', 'MHZ', 'DBM', 'MESH', 'NAME'],
    ...cells.map(({ bssid, mode, channel, frequency, signal, mesh, essid }) => {
      return [bssid, mode, channel, frequency, signal, mesh ? 'yes' : 'no', essid === '' ? '(hidden)' : essid];
    }),
  ]);
}
