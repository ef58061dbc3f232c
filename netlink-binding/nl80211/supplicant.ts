import { spawn, type ChildProcess } from 'node:child_process';
import { chmodSync, mkdirSync, readFileSync, renameSync, rmSync, writeFileSync } from 'node:fs';
import { basename, resolve } from 'node:path';
import { LinuxError } from '../core/errors.js';
import { findProcesses, readProcess, toolEnvironment, type Process } from '../core/programs.js';
import { eventually } from '../core/waiting.js';
import { frequencyOf } from '../radio/channels.js';
import type { RadioOptions, Tuning } from '../radio/types.js';

export type Sae = NonNullable<RadioOptions['sae']>;

/** What it needs on a radar channel. */
export interface RadarTerms {
  /** It joins there only if it is told the country. */
  country: string;
  /** Another interface of the same card, which it is given so that news of radar goes there; see `EncryptedMesh`. */
  decoy: string;
}

/** It tells its peers that it is leaving, which takes a fraction of this. */
const EXIT_TIMEOUT_MS = 2000;

const WIDTH_LINES = { 20: 'disable_ht40=1\n  disable_vht=1', 40: 'disable_vht=1', 80: 'max_oper_chwidth=1' };
/** By default it gives a peering 120 ms. Two slow or busy nodes miss that again and again, and never link. */
const PEERING_LINES = 'dot11MeshRetryTimeout=250\n  dot11MeshConfirmTimeout=1000\n  dot11MeshMaxRetries=4';
/**
 * It blocks a radio whose password has been wrong for 40 s or more, and then ignores the right one too. But it forgets a
 * radio that has not peered after this time, and starts afresh.
 */
const FORGETS_AFTER_S = 30;
const IDLE_CONFIG = '# Written by rooftop.\np2p_disabled=1\n';

function configName(radio: string): string {
  return `rooftop-${radio}.conf`;
}

/** Whether a wpa_supplicant is one that was started here for this radio. */
export function isOwnSupplicant({ args }: Process, radio: string): boolean {
  return args.some((argument) => basename(argument) === configName(radio));
}

/** Names and the password are in hex, so nothing in them can end a line. */
export function supplicantConfig({ cell, channel, width = 20 }: Tuning, password: string, country?: string): string {
  const hex = (text: string): string => Buffer.from(text).toString('hex');
  return `# Written by rooftop.
${country ? `country=${country}\n` : ''}ap_scan=2
p2p_disabled=1
user_mpm=1
max_peer_links=255
mesh_max_inactivity=${FORGETS_AFTER_S}
network={
  ssid=${hex(cell)}
  mode=5
  frequency=${frequencyOf(channel)}
  key_mgmt=SAE
  sae_password=${hex(password)}
  ieee80211w=2
  beacon_int=100
  ${WIDTH_LINES[width]}
  ${PEERING_LINES}
}
`;
}

/** Leaves out what is not worth breaking a link for. */
export function essentialsOf(config: string): string {
  return config.replace(/^ *(country|mesh_max_inactivity|dot11Mesh\w+)=.*\n/gm, '');
}

/** The wpa_supplicant of one radio. It runs detached, so that links outlive this process. */
export class Supplicant {
  /** Undefined until the running processes have been searched. */
  private known: Process | null | undefined;
  private child: ChildProcess | null = null;

  constructor(private readonly radio: string) {}

  running(): Process | null {
    // For a moment after its start, a process has no command line to know it by.
    if (this.child && this.known) return this.known;
    if (this.known === undefined) {
      this.known = findProcesses(['wpa_supplicant']).find((one) => isOwnSupplicant(one, this.radio)) ?? null;
    }
    // Its process ID may since have been given to another program.
    const now = this.known && readProcess(this.known.pid);
    return (this.known = now && isOwnSupplicant(now, this.radio) ? now : null);
  }

  /** Whether it is running with just these settings. */
  serves(tuning: Tuning, sae: Sae): boolean {
    try {
      const held = readFileSync(this.file(sae), 'utf8');
      const wanted = supplicantConfig(tuning, sae.password);
      return this.running() !== null && essentialsOf(held) === essentialsOf(wanted);
    } catch {
      return false;
    }
  }

  /** Whether it is running on this file and for this radio alone, so that a signal is enough to move it. */
  takesNewSettings(sae: Sae): boolean {
    return this.running()?.args.at(-1) === this.file(sae);
  }

  /** Resolves once it has been told, which is before it has joined. */
  async join(tuning: Tuning, sae: Sae, radar?: RadarTerms): Promise<void> {
    const file = this.file(sae);
    mkdirSync(sae.directory, { recursive: true, mode: 0o700 });
    chmodSync(sae.directory, 0o700);
    rmSync(`${file}.new`, { force: true });
    writeFileSync(`${file}.new`, supplicantConfig(tuning, sae.password, radar?.country), { mode: 0o600, flag: 'wx' });
    renameSync(`${file}.new`, file);
    // A second copy on one radio would fail, so look again before starting one.
    if (!this.running()) this.known = undefined;
    if (!radar && this.takesNewSettings(sae)) return signal(this.known!.pid, 'SIGHUP');
    await this.stop();
    const serving = (name: string, config: string): string[] => ['-D', 'nl80211', '-i', name, '-c', config];
    if (radar) writeFileSync(`${file}.idle`, IDLE_CONFIG, { mode: 0o600 });
    await this.start([...serving(this.radio, file), ...(radar ? ['-N', ...serving(radar.decoy, `${file}.idle`)] : [])]);
  }

  /** Ends it before it can do anything more. */
  kill(): Promise<void> {
    return this.stop(['SIGKILL']);
  }

  async stop(signals: NodeJS.Signals[] = ['SIGTERM', 'SIGKILL']): Promise<void> {
    const running = this.running();
    if (!running) return;
    for (const how of signals) {
      signal(running.pid, how);
      if (await eventually(EXIT_TIMEOUT_MS, () => !this.running())) return;
    }
    throw new LinuxError('timeout', `wpa_supplicant (process ${running.pid}) will not stop`);
  }

  private start(args: string[]): Promise<void> {
    return new Promise((started, failed) => {
      const child = spawn('wpa_supplicant', args, { detached: true, stdio: 'ignore', env: toolEnvironment() });
      child.on('error', () => failed(new LinuxError('missing-tool', 'SAE needs the package wpasupplicant')));
      child.on('exit', () => (this.child = null));
      child.on('spawn', () => {
        this.known = { pid: child.pid!, program: 'wpa_supplicant', args };
        this.child = child;
        child.unref();
        started();
      });
    });
  }

  private file(sae: Sae): string {
    return resolve(sae.directory, configName(this.radio));
  }
}

function signal(pid: number, name: NodeJS.Signals): void {
  try {
    process.kill(pid, name);
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code !== 'ESRCH') throw error;
  }
}
