import { existsSync, mkdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { frequencyOf } from '../../../modules/radio-model.js';
import { eventually } from '../../../netlink-binding/core/waiting.js';
import { sha256Of } from '../../../text/sha256.js';
import type { Host } from '../host/host.js';
import { Program } from '../host/program.js';
import { runTool } from '../host/run-tool.js';
import { hostapdConfig, type Bss, type Features, type Spectrum } from './hostapd-config.js';

/** Some cards load their firmware as they come up. */
const START_MS = 30_000;
/** The best first. An old card cannot protect its management frames, which WPA3 needs, and an older one lacks 802.11n. */
const FEATURES: Features[] = [
  { sae: true, ht: true },
  { sae: false, ht: true },
  { sae: false, ht: false },
];
/** A dozing phone wakes for every second or third beacon, and must hear the announcement. */
const BEACONS_BEFORE_SWITCH = 10;
/** hostapd needs only a label, by which a second network finds the first one's card. */
const CARD = 'card';
const GLOBAL_SOCKET = 'all.socket';

/** The hostapd of one card. It outlasts the agent, and the next adopts it. */
export class Hostapd {
  private readonly program: Program;
  /** Holds its configs and its control sockets. */
  private readonly folder: string;

  constructor(host: Pick<Host, 'config' | 'log'>, name: string) {
    this.program = new Program(host, 'hostapd', name);
    this.folder = join(host.config.node.runDir, name);
  }

  get isRunning(): boolean {
    return this.program.purpose !== null;
  }

  /** What it runs with, if it was started for this network in this band. `index` is that of the interface. */
  featuresFor(bss: Bss, spectrum: Spectrum, index: number): Features | null {
    const { purpose } = this.program;
    return FEATURES.find((features) => purposeOf(bss, spectrum, index, features) === purpose) ?? null;
  }

  /** Resolves once it is on the air. `ended` tells of its end. */
  async start(bss: Bss, spectrum: Spectrum, index: number): Promise<{ features: Features; ended: Promise<unknown> }> {
    let lines: string[] = [];
    for (const features of FEATURES.filter(({ sae }) => !sae || bss.passphrase !== null)) {
      const args = ['-g', join(this.folder, GLOBAL_SOCKET), '-b', this.write('first', bss, spectrum, features)];
      const child = await this.program.start(args, purposeOf(bss, spectrum, index, features), 'unheard');
      ({ lines } = child);
      const isUp = (): boolean => lines.some((line) => line.includes('AP-ENABLED'));
      let hasEnded = false;
      void child.ended.then(() => (hasEnded = true));
      await eventually(START_MS, () => hasEnded || isUp());
      if (isUp() && !hasEnded) {
        // From here on it names every device that joins.
        child.stopListening();
        return { features, ended: child.ended };
      }
      await this.end();
    }
    throw new Error(describeFailure(bss.interface, lines));
  }

  /** Puts a second network on the card. The devices on the first notice nothing. */
  async add(bss: Bss, spectrum: Spectrum, features: Features): Promise<boolean> {
    return this.order(GLOBAL_SOCKET, 'ADD', `bss_config=${this.write('second', bss, spectrum, features)}`);
  }

  /** Whether the last network that was added has this name. */
  hasAdded(essid: string): boolean {
    const file = join(this.folder, 'second.conf');
    return existsSync(file) && readFileSync(file, 'utf8').includes(`\nssid2=${Buffer.from(essid).toString('hex')}\n`);
  }

  remove(name: string): Promise<boolean> {
    return this.order(GLOBAL_SOCKET, 'REMOVE', name);
  }

  /** Announces a move, which the devices follow without joining again. False if the card cannot. */
  announce(name: string, channel: number, { ht }: Features): Promise<boolean> {
    const place = [`${frequencyOf(channel)}`, ...(ht ? ['ht'] : [])];
    return this.order(name, 'CHAN_SWITCH', `${BEACONS_BEFORE_SWITCH}`, ...place);
  }

  /** The networks of the card whose first interface is `name`. */
  async networks(name: string): Promise<{ interface: string; devices: number }[]> {
    const status = await this.ask(name, 'STATUS');
    const valuesOf = (key: string): string[] =>
      [...status.matchAll(new RegExp(`^${key}\\[\\d+\\]=(.*)$`, 'gm'))].map(([, value]) => value);
    const counts = valuesOf('num_sta');
    return valuesOf('bss').map((each, at) => ({ interface: each, devices: Number(counts[at]) }));
  }

  async end(): Promise<void> {
    await this.program.end();
    rmSync(this.folder, { recursive: true, force: true });
  }

  private write(name: string, bss: Bss, spectrum: Spectrum, features: Features): string {
    const file = join(this.folder, `${name}.conf`);
    mkdirSync(this.folder, { recursive: true, mode: 0o700 });
    writeFileSync(file, hostapdConfig(bss, spectrum, features, this.folder), { mode: 0o600 });
    return `${CARD}:${file}`;
  }

  private async order(socket: string, ...words: string[]): Promise<boolean> {
    return (await this.ask(socket, ...words)).trim() === 'OK';
  }

  /** The answer would go to /tmp, which under systemd an adopted hostapd does not share with this process. */
  private ask(socket: string, ...words: string[]): Promise<string> {
    return runTool('hostapd_cli', ['-p', this.folder, '-s', this.folder, '-i', socket, 'raw', ...words]);
  }
}

function purposeOf(bss: Bss, spectrum: Spectrum, index: number, features: Features): string {
  const config = hostapdConfig(bss, spectrum, features, '').replace(/^channel=.*/m, '');
  return sha256Of(`${index} ${config}`);
}

function describeFailure(name: string, lines: string[]): string {
  if (lines.some((line) => /could not configure driver mode|driver initialization failed/i.test(line))) {
    return `${name} cannot be an access point; use a card for which "iw list" shows the mode AP`;
  }
  const why = lines.find((line) => /fail|could not|not (support|allow)/i.test(line)) ?? lines.at(-1);
  return `hostapd cannot run on ${name}: ${why ?? 'it said nothing'}`;
}
