import { afterAll, beforeAll, expect } from 'vitest';
import * as lab from '../lab/index.mjs';

export const farms = lab.example('five-farms');
/** As `iw` names the modes. */
export const TYPES = { nl80211: 'mesh point', wext: 'IBSS' };
/** As `ip route` names the protocols. */
export const PROTOCOLS = { frr: 'ospf', native: '114' };

export let simulated;
let vm;

/**
 * Boots a VM for the tests of one file, which take turns. With two meshes on two emulated cores, a join can take longer
 * than a new plan's trial.
 */
export function useVmFor(...scenarios) {
  beforeAll(async () => {
    simulated = lab.simulatedUplinks(lab.exampleFile('five-farms'));
    vm = await lab.bootVm({ radios: lab.radiosFor(...scenarios), cores: lab.ALL_CORES });
  });
  afterAll(() => vm?.close());
}

export async function fromCold(scenario, options, context) {
  const mesh = await lab.scenarioMesh(vm, scenario, options);
  mesh.endWith(context);
  await mesh.start();
  await mesh.waitUntilConnected({ seconds: 240 });
  await lab.waitUntilSettled(mesh, mesh.all[0]);
  await mesh.waitUntilConnected();
  return mesh;
}

export async function farmsAsSimulated(driver, routing, context) {
  const mesh = await fromCold(farms, { driver, routing }, context);

  await lab.waitForNextHops(mesh, () => simulated);
  await lab.waitForRoutesFrom(mesh, PROTOCOLS[routing]);
  for (const radio of Object.values(await lab.radioStates(mesh))) expect(radio.type).toBe(TYPES[driver]);
}
