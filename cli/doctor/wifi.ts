import { lanPortOf } from '../../agent/config/ports.js';
import { accessRadiosOf, LAN_BRIDGE } from '../../agent/config/wifi.js';
import { cardRulesOf } from '../../agent/daemon/interfaces/lawful.js';
import { claimOnAccess, lackOfChannels } from '../../agent/daemon/wifi/obstacles.js';
import { accessAllowance } from '../../agent/law/access.js';
import { powerOn } from '../../modules/limits.js';
import { ok, problem, sentence, skipped, warning, type Check, type Finding, type Patient } from './finding.js';

/** The access radios that are there. `checkInterfaces` reports the others. */
export function accessRadiosIn({ config, interfaces }: Pick<Patient, 'config' | 'interfaces'>): string[] {
  return accessRadiosOf(config).filter((name) => interfaces.some((link) => link.name === name));
}

/** The interfaces that the house's packets arrive on. */
export function lanInterfacesOf({ config, used }: Pick<Patient, 'config' | 'used'>): string[] {
  return lanPortOf(config) === LAN_BRIDGE ? [LAN_BRIDGE] : used.lan;
}

export const checkWifi: Check = async (patient) =>
  (await Promise.all(accessRadiosIn(patient).map((name) => examineRadio(patient, name)))).flat();

async function examineRadio(patient: Patient, name: string): Promise<Finding[]> {
  const { config, radios, wireless, snapshot } = patient;
  const claim = claimOnAccess(config, name, wireless);
  if (claim) return [problem(`${claim.cause}.`, sentence(claim.cure))];
  if (snapshot instanceof Error) return [skipped(`${name} serves Wi-Fi once the agent runs.`)];
  const radio = await radios.open(name);
  const allowance = accessAllowance(config, name, cardRulesOf(await radio.rules()));
  const lack = lackOfChannels(config, name, allowance);
  if (lack) return [problem(`${lack.cause}.`, sentence(lack.cure))];
  const view = snapshot.local.wifi?.radios.find((each) => each.name === name);
  if (!view) return [skipped(`${name} is not yet in use for Wi-Fi.`)];
  const at = view.onAir ? await radio.operation() : null;
  if (!at && !view.trouble) return [ok(`${name} has no network on the air now.`)];
  if (!at) return [problem(`${name} is off the air: ${view.trouble}.`, 'The agent tries again every half minute.')];
  const limit = powerOn(allowance, at.channel);
  if (at.power !== null && limit !== null && at.power > limit) {
    const cure = 'Run "systemctl restart rooftop", and see that no other program sets up the radio.';
    return [problem(`${name} sends with ${at.power} dBm, and its limit is ${limit} dBm.`, cure)];
  }
  const findings = [ok(`${name} serves Wi-Fi on channel ${at.channel}.`)];
  if (view.lacks?.includes('wpa3')) {
    findings.push(warning(`${name} cannot do WPA3, so the house has only WPA2.`, 'Fit a newer card.'));
  }
  if (view.lacks?.includes('public')) {
    const cure = `Add a card with serves = public, or set serves = house in [interface.${name}].`;
    findings.push(warning(`${name} cannot carry the public Wi-Fi as well.`, cure));
  }
  return findings;
}
