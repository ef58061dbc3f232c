import { existsSync } from 'node:fs';
import { hasTunnels } from '../../agent/config/tunnels.js';
import { cardRulesOf } from '../../agent/daemon/interfaces/lawful.js';
import { bandOf } from '../../modules/radio-model.js';
import type { Radio } from '../../netlink-binding/index.js';
import { messageOf } from '../../text/input-error.js';
import { ok, orElse, problem, warning, type Check, type Finding, type Patient } from './finding.js';
import { accessRadiosIn } from './wifi.js';

const MODE_NAMES = { mesh: '802.11s', adhoc: 'ad-hoc' };
const CARDS_THAT_WORK =
  'fit a PCIe card with an MT7915, MT7615, MT7612E or ath9k chip, which do both 802.11s and ad-hoc';
const REGULATORY_DATABASES = ['/lib/firmware/regulatory.db', '/lib/firmware/updates/regulatory.db', '/lib/crda'];

function open({ radios, config }: Patient, name: string): Promise<Radio> {
  const { driver, mode } = config.interfaces.get(name) ?? {};
  return radios.open(name, { driver, mode });
}

export const checkInterfaces: Check = async ({ config, interfaces, used, claims }) => {
  const findings: Finding[] = [];
  const present = interfaces.filter(({ flags }) => !flags.loopback).map(({ name }) => name);
  for (const [name, { type }] of config.interfaces) {
    if (type === 'ignore' || (type === 'access' ? present : used[type]).includes(name) || claims.has(name)) continue;
    findings.push(
      present.includes(name)
        ? problem(`${name} is not a wireless interface.`, `For a cable, set type = wired in [interface.${name}].`)
        : problem(
            `The config names ${name}, which is not there.`,
            `Plug it in, or correct [interface.${name}]; this machine has ${present.join(', ') || 'no interface'}.`,
          ),
    );
  }
  for (const { name, flags, carrier } of interfaces) {
    if (!used.wired.includes(name) || !flags.up || carrier) continue;
    findings.push(warning(`${name} has no carrier.`, 'Check the cable, and that the far end has power.'));
  }
  if (used.radio.length + used.wired.length === 0 && !hasTunnels(config)) {
    if (claims.size > 0) return findings;
    const cure =
      'Plug one in. If one is fitted, "dmesg | grep -i firmware" shows whether it lacks its firmware package.';
    findings.push(problem('There is no radio to use, and no wired mesh interface.', cure));
  }
  const summary = Object.entries(used).flatMap(([type, names]) => names.map((name) => `${name} (${type})`));
  return orElse(findings, summary.length > 0 ? `Using ${summary.join(', ')}.` : 'This node has only tunnels.');
};

export const checkModes: Check = (patient) => Promise.all(patient.used.radio.map((name) => modeOf(patient, name)));

async function modeOf(patient: Patient, name: string): Promise<Finding> {
  const section = `[interface.${name}]`;
  let radio: Radio;
  try {
    radio = await open(patient, name);
  } catch (error) {
    return problem(`${messageOf(error)}.`, `Put that right, or set type = ignore in ${section}.`);
  }
  const { modes } = await radio.capabilities();
  const wanted = patient.config.interfaces.get(name)?.mode ?? 'auto';
  const through = radio.driver === 'wext' ? ' through wireless extensions' : '';
  if (modes.length === 0) {
    const cure = `Set type = ignore in ${section}, and ${CARDS_THAT_WORK}.`;
    return problem(`${name} can do neither 802.11s nor ad-hoc${through}.`, cure);
  }
  if (radio.mode === null && wanted !== 'auto') {
    const cure = `Set mode = ${modes[0]} in ${section} here and at the far end, or ${CARDS_THAT_WORK}.`;
    return problem(`${name} cannot do ${MODE_NAMES[wanted]}${through}.`, cure);
  }
  if (radio.mode === 'adhoc' && patient.config.mesh.encryption === 'sae') {
    const cure = `Remove driver and mode from ${section}, or ${CARDS_THAT_WORK}.`;
    return problem(`${name} would run ad-hoc, and SAE encryption needs 802.11s.`, cure);
  }
  if (radio.mode === 'adhoc' && wanted === 'auto' && radio.driver === 'nl80211') {
    const cure = `Set mode = adhoc in ${section} and on the radios that it should reach, or ${CARDS_THAT_WORK}.`;
    const fault = modes.includes('mesh') ? "'s driver offers 802.11s but has refused it" : ' lacks 802.11s';
    return warning(`${name}${fault}, so it links only to ad-hoc radios.`, cure);
  }
  return ok(`${name} runs ${MODE_NAMES[radio.mode ?? modes[0]]}${through}.`);
}

/** The radios that can be opened; `checkModes` reports the others. */
export async function openAll(patient: Patient): Promise<Radio[]> {
  const opened = await Promise.allSettled(patient.used.radio.map((name) => open(patient, name)));
  return opened.flatMap((result) => (result.status === 'fulfilled' ? result.value : []));
}

export const checkRfkill: Check = async (patient) => {
  const radios = await openAll(patient);
  const findings: Finding[] = [];
  for (const radio of radios) {
    const state = await radio.rfkill();
    const off = `${radio.name} is switched off`;
    if (state === 'soft') findings.push(problem(`${off} in software.`, 'Run "rfkill unblock wifi".'));
    if (state === 'hard') {
      findings.push(
        problem(`${off} in hardware.`, 'Look for a wireless switch on the case, or a setting in the BIOS.'),
      );
    }
  }
  return radios.length === 0 ? [] : orElse(findings, 'No radio is switched off.');
};

export const checkCountry: Check = async (patient) => {
  if (patient.used.radio.length + accessRadiosIn(patient).length === 0) return [];
  const wanted = patient.config.mesh.country;
  const inForce = await patient.radios.country();
  const setIt = 'Add your two-letter code to [mesh], such as country = NZ, and restart the agent.';
  if (wanted === null && inForce === null) return [problem('No country is set, so 5 GHz cannot be used.', setIt)];
  if (wanted === null) return [warning(`The config has no country; the kernel's ${inForce} applies.`, setIt)];
  if (inForce === wanted || inForce === '98') return orElse(await channelFaults(patient), `${wanted} is in force.`);
  if (!REGULATORY_DATABASES.some((path) => existsSync(path))) {
    const cure = 'Install the package wireless-regdb, and reboot.';
    return [problem(`The kernel has no regulatory database, so ${wanted} cannot be set.`, cure)];
  }
  if (patient.snapshot instanceof Error) return [ok(`The agent will set ${wanted} when it starts.`)];
  const cure = 'Check the code in [mesh] and restart the agent. Reboot if wireless-regdb was installed since the boot.';
  return [problem(`The config says ${wanted}, but the kernel has ${inForce ?? 'no country'}.`, cure)];
};

/** The channels that the config gives a radio. */
export function wantedChannels({ mesh, interfaces }: Patient['config'], name: string): number[] {
  const { band, channel } = interfaces.get(name) ?? {};
  return channel ? [channel] : mesh.channels.filter((one) => !band || bandOf(one) === band);
}

async function channelFaults(patient: Patient): Promise<Finding[]> {
  const findings: Finding[] = [];
  for (const radio of await openAll(patient)) {
    const wanted = wantedChannels(patient.config, radio.name);
    const { channels } = cardRulesOf(await radio.rules());
    if (wanted.some((one) => channels.includes(one))) continue;
    findings.push(
      problem(
        `${radio.name} may use none of its channels (${wanted.join(', ')}) in ${patient.config.mesh.country}.`,
        `Change channels in [mesh], or band or channel in [interface.${radio.name}]; it may use ${channels.join(', ') || 'none'}.`,
      ),
    );
  }
  return findings;
}
