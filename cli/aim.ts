import { setTimeout as sleep } from 'node:timers/promises';
import { InvalidArgumentError, type Command } from 'commander';
import type { Config } from '../agent/config/types.js';
import { cardRulesOf, quietChannels } from '../agent/daemon/interfaces/lawful.js';
import { openRadios, type Radio } from '../netlink-binding/index.js';
import { InputError } from '../text/input-error.js';
import { jsonText } from '../web/model/text.js';
import { lineDisplay, screenDisplay, type Display } from './aim/display.js';
import { Listener, ROUND_MS } from './aim/listener.js';
import { beepInterval, labelOf, Meter, type Needle } from './aim/meter.js';
import { followNames } from './aim/names.js';
import { chooseRadio, configIfAny } from './scan/choose-radio.js';

const BEEP_TICK_MS = 25;
const MAX_SECONDS = 86_400;

interface Options {
  beep?: boolean;
  only?: string;
  scan?: boolean;
  all?: boolean;
  channel?: number;
  seconds?: number;
  json?: boolean;
  config?: string;
}

export function define(command: Command): void {
  command
    .argument('[radio]', 'the interface whose antenna you are turning; needed only if there are several')
    .option('--beep', 'beep faster the closer the signal is to its peak')
    .option('--only <text>', 'show only the nodes, addresses or cells that contain this')
    .option('--scan', 'look for other cells even while the radio has neighbours, which delays their traffic')
    .option('--all', "show other people's networks too (implies --scan)")
    .option('--channel <number>', 'scan only this channel', positive(233))
    .option('--seconds <number>', 'stop after this long', positive(MAX_SECONDS))
    .option('--json', 'print only the last readings and the peaks, as JSON, on stopping')
    .option('--config <file>', "this node's config, for the mesh prefix and the neighbours' names")
    .addHelpText('after', '\nExample:\n  sudo rooftop aim wlan0 --beep --only ridge')
    .action(async (name: string | undefined, options: Options) => {
      const config = configIfAny(options.config);
      const radios = await openRadios();
      const stopping = new AbortController();
      // Closing also ends a scan that is under way.
      stopping.signal.addEventListener('abort', () => radios.close());
      try {
        const radio = await chooseRadio(radios, name, config);
        const needles = await aim(radio, config, options, stopping);
        if (options.json) console.log(jsonText({ version: 1, radio: radio.name, heard: needles }, 2));
        else if (needles.length === 0) console.log('Nothing heard. Is the far node on? --all shows every network.');
      } finally {
        stopping.abort();
      }
    });
}

function positive(most: number): (text: string) => number {
  return (text) => {
    if (!(Number(text) > 0 && Number(text) <= most)) throw new InvalidArgumentError(`Give a number up to ${most}.`);
    return Number(text);
  };
}

function channelsToScan(radio: Radio, channels: number[], config: Config, { channel, all }: Options): number[] {
  if (channels.length === 0) throw new Error(`${radio.name} has no permitted channel; "rooftop doctor" says why`);
  if (channel !== undefined && channels.includes(channel)) return [channel];
  if (channel !== undefined) {
    throw new InputError(`${radio.name} may not use channel ${channel}; it may use ${channels.join(', ')}`);
  }
  const sites = channels.filter((one) => config.mesh.channels.includes(one));
  return all || sites.length === 0 ? channels : sites;
}

/** Runs the meter until `stopping` is aborted, and gives its last state. */
async function aim(radio: Radio, config: Config, options: Options, stopping: AbortController): Promise<Needle[]> {
  const { signal } = stopping;
  const card = cardRulesOf(await radio.rules());
  const listener = new Listener(radio, {
    prefix: options.all ? '' : config.mesh.prefix,
    channels: channelsToScan(radio, card.channels, config, options),
    quiet: () => quietChannels(config, radio, card),
    onRadar: (why) => console.error(`rooftop: ${why}`),
    always: Boolean(options.scan || options.all),
  });
  const meter = new Meter();
  const names = followNames(config.node.runDir, signal).byMac;
  const started = performance.now();
  const display = chooseDisplay(radio.name, options);
  const wanted = (needle: Needle): boolean =>
    labelOf(needle)
      .toLowerCase()
      .includes(options.only?.toLowerCase() ?? '');
  let needles: Needle[] = [];
  for (const event of ['SIGINT', 'SIGTERM']) process.once(event, () => stopping.abort());
  if (options.seconds) setTimeout(() => stopping.abort(), options.seconds * 1000).unref();
  if (process.stdin.isTTY) readKeys(meter, stopping);
  if (options.beep) beep(() => beepInterval(needles), signal);
  try {
    for (;;) {
      display(needles, (performance.now() - started) / 1000);
      await sleep(ROUND_MS, null, { signal });
      const readings = await listener.read();
      const now = performance.now();
      meter.record(now, readings);
      needles = meter.needles(now, names).filter(wanted);
    }
  } catch (error) {
    if (!signal.aborted) throw error;
    return needles;
  }
}

function chooseDisplay(radio: string, { json }: Options): Display {
  if (json) return () => undefined;
  return process.stdout.isTTY ? screenDisplay(radio, process.stdout) : lineDisplay(process.stdout);
}

function readKeys(meter: Meter, stopping: AbortController): void {
  process.stdin.setRawMode(true).on('data', (keys: Buffer) => {
    const pressed = (choices: string): boolean => [...keys.toString()].some((key) => choices.includes(key));
    if (pressed('rR')) meter.reset();
    // In raw mode, Ctrl-C and Ctrl-D arrive as keys.
    if (pressed('qQ\x03\x04')) stopping.abort();
  });
  stopping.signal.addEventListener('abort', () => process.stdin.setRawMode(false).pause());
}

/** The terminal's bell, which also sounds on a phone that is logged in over SSH. */
function beep(interval: () => number | null, signal: AbortSignal): void {
  let last = -Infinity;
  const timer = setInterval(() => {
    const pause = interval();
    if (pause === null || performance.now() - last < pause) return;
    last = performance.now();
    process.stderr.write('\x07');
  }, BEEP_TICK_MS);
  signal.addEventListener('abort', () => clearInterval(timer));
}
