import { existsSync } from 'node:fs';
import { isIPv4 } from 'node:net';
import { readPasswordHash } from '../../agent/config/setup-password.js';
import { accessRadiosOf } from '../../agent/config/wifi.js';
import { ethernetPorts } from '../../agent/daemon/interfaces/ethernet.js';
import type { Snapshot } from '../../agent/topology/snapshot.js';
import { overlapsAny } from '../../modules/ipv4.js';
import { openNetwork } from '../../netlink-binding/index.js';
import type { Finding, InstallerSource, NodeState } from '../../web/installer/types.js';
import { Mesh } from '../../web/model/mesh.js';
import { AllRadios } from '../aim/all-radios.js';
import { examine, readConfig } from '../doctor/examine.js';
import { detectBox } from '../init/detect.js';
import { wifiLoginOf } from '../init/wifi.js';
import { invite } from '../wizard/invite.js';
import { Wizard } from '../wizard/wizard.js';
import type { PageOwner } from './page-owner.js';

/** The checks that say something before there is a config. */
const HARDWARE_CHECKS = ['interfaces', 'mode', 'rfkill', 'distance', 'holders', 'programs', 'firewall'];

/** Puts `init`, `aim`, `doctor` and `status` behind the installer's pages. */
export function sourceOf(owner: PageOwner): InstallerSource {
  const { file } = owner;
  const radios = new AllRadios();
  const isConfigured = (): boolean => existsSync(file) || owner.run !== null;
  return {
    isConfigured,
    doorOf(address) {
      const door = isIPv4(address) ? owner.doors.find((each) => overlapsAny(address, [each.address])) : undefined;
      return door ? { port: door.name, wireless: door.name === owner.lent } : null;
    },
    passwordHash: () => readPasswordHash(file),
    noteUse: ({ wireless }) => wireless && owner.noteWifiUse(),
    failure: () => owner.failure,
    state: async () => owner.run && describe(await owner.run.daemon.snapshot('local'), owner),
    listen: (wishes) => radios.read({ config: owner.config, configured: owner.run !== null, lent: owner.lent }, wishes),
    async examine(): Promise<Finding[]> {
      const findings = await examine(owner.config, owner.lent);
      return isConfigured()
        ? [readConfig(file).finding, ...findings]
        : findings.filter(({ check }) => HARDWARE_CHECKS.includes(check));
    },
    questions: async ({ port }) => (await openWizard(owner)).questions(port),
    check: async (form) => (await openWizard(owner)).check(form),
    async save(form, { wireless }, confirm) {
      const { saved, undo } = await (await openWizard(owner)).save(form, confirm);
      owner.adopt(undo, wireless);
      return saved;
    },
    invite: async (form) => invite(form, owner.config, await snapshotOf(owner)),
    wifi: () => wifiLoginOf(owner.config),
    finish: () => owner.endWifi(),
  };
}

async function snapshotOf({ run }: PageOwner): Promise<Snapshot | null> {
  return run && run.daemon.snapshot('local');
}

async function openWizard(owner: PageOwner): Promise<Wizard> {
  const { file, config } = owner;
  const kernel = await openNetwork();
  const links = await kernel.interfaces().finally(() => kernel.close());
  const named = [...config.interfaces].flatMap(([name, { type }]) => (type === 'lan' || type === 'wired' ? name : []));
  const ports = [...new Set([...ethernetPorts(links).map(({ name }) => name), ...named])].sort();
  return new Wizard(file, { ...detectBox(), ports }, await snapshotOf(owner));
}

function describeWifi({ local }: Snapshot, { config, lent }: PageOwner): NodeState['wifi'] {
  const login = wifiLoginOf(config);
  const serving = local.wifi?.radios.filter(({ networks }) => networks?.includes('house')) ?? [];
  const isLent = lent !== null && accessRadiosOf(config, 'house').includes(lent);
  const devices = serving.reduce((sum, { house }) => sum + house, 0);
  return login && { name: login.name, state: isLent ? 'lent' : serving.length > 0 ? 'on' : 'off', devices };
}

function describe(snapshot: Snapshot, owner: PageOwner): NodeState | null {
  const mesh = new Mesh(snapshot);
  const self = mesh.node(snapshot.self);
  if (!self) return null;
  const next = mesh.routeOf(self).at(1);
  return {
    ...{ name: self.name, gateway: self.gateway, online: self.internet.online, lent: owner.lent },
    wifi: describeWifi(snapshot, owner),
    invites: snapshot.identity?.enforced ?? false,
    cause: self.internet.cause?.message ?? null,
    uplink: next?.name ?? null,
    neighbours: snapshot.local.neighbours.map(({ node, name, radio, signal, state }) => ({
      name: name ?? node,
      radio,
      signal,
      steady: state === 'up',
    })),
  };
}
