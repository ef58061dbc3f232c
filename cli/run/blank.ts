import { statSync } from 'node:fs';
import { defaultConfig } from '../../agent/config/load.js';
import { ROOF_CHANNELS } from '../../agent/config/radio-values.js';
import { startControlServer } from '../../agent/daemon/control/server.js';
import type { Host } from '../../agent/daemon/host/host.js';
import { closeHost, openHost } from '../../agent/daemon/setup/host.js';
import { SetupPorts } from '../../agent/daemon/setup/ports.js';
import { notifySystemd } from '../../agent/daemon/host/systemd.js';
import { openWifi } from '../../agent/daemon/wifi/index.js';
import { openRadios } from '../../netlink-binding/index.js';
import { PAGE_URL } from '../../text/page-name.js';

const LOOK_MS = 1000;
/** By then a port has found its carrier, and any router on it has answered. */
const CABLE_DUE_MS = 6000;

export interface BlankListener {
  moved(): void;
  /** Something has written the config. */
  written(): void;
  /** No port can lead a phone to the page. Called once. */
  uncabled(): void;
}

/** A node with no config. It offers set-up on its ports, and waits. */
export interface Blank {
  host: Host;
  ports: SetupPorts;
  /** The port `lan` keeps its address. */
  close(lan: string | null): Promise<void>;
}

/** A config that has gone may have left its ports in a bridge and its radios on the air, where set-up cannot use them. */
async function clearLeftAccess(host: Host): Promise<void> {
  const radios = await openRadios();
  await openWifi(host, { radios, lent: null, report: () => {} }).finally(() => radios.close());
}

export async function openBlank(file: string, software: string, listener: BlankListener): Promise<Blank> {
  const usual = defaultConfig();
  const host = await openHost({ ...usual, mesh: { ...usual.mesh, channels: ROOF_CHANNELS } });
  const control = await startControlServer(usual.node.runDir, () => {
    throw new Error(`this node is not set up yet; open ${PAGE_URL} on its LAN, or run "sudo rooftop init"`);
  });
  host.log('info', `${software} has no config at ${file}, so it waits to be set up`);
  await clearLeftAccess(host);
  const ports = new SetupPorts(host, listener.moved);
  const changedAt = (): number | undefined => statSync(file, { throwIfNoEntry: false })?.ctimeMs;
  let [seen, wifiDue] = [changedAt(), performance.now() + CABLE_DUE_MS];
  const timer = setInterval(() => {
    const before = seen;
    seen = changedAt();
    if (seen !== undefined && seen !== before) listener.written();
    if (performance.now() < wifiDue || ports.isPromising) return;
    wifiDue = Infinity;
    listener.uncabled();
  }, LOOK_MS);
  const endBeats = notifySystemd(host.log);
  const close = async (lan: string | null): Promise<void> => {
    clearInterval(timer);
    endBeats();
    await ports.close(lan).finally(() => (control.close(), closeHost(host)));
  };
  return { host, ports, close };
}
