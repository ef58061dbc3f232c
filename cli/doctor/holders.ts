import { describeUse, howToFree } from '../../agent/daemon/interfaces/claims.js';
import { findProcesses, runTool } from '../../netlink-binding/core/programs.js';
import { orElse, problem, sentence, warning, type Check, type Finding } from './finding.js';
import { accessRadiosIn } from './wifi.js';

/** Other programs that would retune a radio, or take an interface's addresses away. */
export const checkHolders: Check = async (patient) => {
  const { config, used, wireless, claims } = patient;
  const running = findProcesses(['iwd', 'NetworkManager']);
  const managed = await managedByNetworkManager();
  const findings: Finding[] = [];
  for (const name of [...Object.values(used).flat(), ...accessRadiosIn(patient)]) {
    const user = used.radio.includes(name) && wireless.find((radio) => radio.name === name)?.user;
    if (managed?.includes(name)) {
      const cure =
        `Put the lines "[keyfile]" and "unmanaged-devices+=interface-name:${name}" in ` +
        `/etc/NetworkManager/conf.d/rooftop-${name}.conf, and run "systemctl reload NetworkManager".`;
      findings.push(problem(`NetworkManager manages ${name}.`, cure));
    } else if (user) {
      findings.push(problem(`${describeUse(name, user)}.`, sentence(howToFree(name, user))));
    }
  }
  for (const [name, { cause, cure }] of claims) {
    const isMissed = config.interfaces.has(name) || used.radio.length + used.wired.length === 0;
    findings.push((isMissed ? problem : warning)(`${cause}, so the agent leaves ${name} alone.`, sentence(cure)));
  }
  if (managed === null && running.some(({ program }) => program === 'NetworkManager')) {
    const cure = 'Check that "nmcli device" shows the interfaces of the mesh as unmanaged.';
    findings.push(warning('NetworkManager is running, and does not say what it manages.', cure));
  }
  if (used.radio.length > 0 && running.some(({ program }) => program === 'iwd')) {
    const cure = 'Run "systemctl disable --now iwd".';
    findings.push(warning('iwd is running, and takes every radio unless told otherwise.', cure));
  }
  return orElse(findings, 'No other program manages the interfaces.');
};

/** Null if NetworkManager is not installed or not running. */
async function managedByNetworkManager(): Promise<string[] | null> {
  const listing = await runTool('nmcli', ['--terse', '--fields', 'DEVICE,STATE', 'device']).catch(() => null);
  if (!listing?.ok) return null;
  const devices = listing.stdout.split('\n').map((line) => line.split(':'));
  // It merely watches an interface that it calls "connected (externally)".
  return devices.filter(([, state]) => state && !/unmanaged|externally/.test(state)).map(([name]) => name);
}
