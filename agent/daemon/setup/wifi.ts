import { bandOf } from '../../../modules/radio-model.js';
import { openRadios, type Radio, type Radios } from '../../../netlink-binding/index.js';
import { messageOf } from '../../../text/input-error.js';
import { PAGE_URL } from '../../../text/page-name.js';
import type { Config } from '../../config/types.js';
import type { Host } from '../host/host.js';
import { isForMesh } from '../interfaces/claims.js';
import { lobbyOptions, type Port } from '../lan/dnsmasq-options.js';
import { Dnsmasq, HOUSE } from '../lan/dnsmasq.js';
import { addLobbyAddress, leaseFileOf, removeLobbyAddress } from '../lan/lobby.js';
import { readRunFile, writeRunFile } from '../host/run-file.js';
import { nameSet, type Table } from '../host/tables.js';
import { Hostapd } from '../wifi/hostapd.js';
import { closeHost, openHost } from './host.js';
import { WIFI_FILE, type WifiNote } from './wifi-note.js';

/** The manual prints it, so it keeps nobody out. It is there to make phones encrypt. */
const PASSPHRASE = 'rooftop-setup';
/** The antenna's gain is not known yet, and the phone is at arm's length. */
const POWER_DBM = 0;
const SUBJECT = 'the set-up Wi-Fi';

/** Whoever joins reaches DHCP, DNS and the page, and nothing else on this node or beyond it. */
function rulesFor(radio: string): string {
  const from = `iifname ${nameSet([radio])}`;
  return `chain input {
    type filter hook input priority -170;
    ${from} meta nfproto ipv4 udp dport { 53, 67 } accept
    ${from} meta nfproto ipv4 tcp dport 80 accept
    ${from} meta nfproto ipv4 icmp type echo-reply accept
    ${from} reject
  }
  chain forward {
    type filter hook forward priority -170;
    ${from} reject
  }`;
}

/** A Wi-Fi network on one radio, which leads only to this node's page. */
export class SetupWifi {
  /** Null until it is on the air. */
  door: Port | null = null;
  private readonly hostapd: Hostapd;
  private readonly dnsmasq: Dnsmasq;
  private readonly table: Table;
  private lent: Radio | null = null;

  private constructor(
    private readonly host: Host,
    private readonly radios: Radios,
  ) {
    this.hostapd = new Hostapd(host, 'setup-hostapd');
    this.dnsmasq = new Dnsmasq(host, { ...HOUSE, name: 'setup-dnsmasq' });
    const trouble = (why: string): string => `${SUBJECT} has no firewall: ${why}`;
    this.table = host.tables.add({ family: 'inet', name: 'rooftop_setup', subject: SUBJECT, trouble });
  }

  /** Null if no radio is free. Throws if one is, and yet the network cannot be had. */
  static async open(config: Config, onLost: () => void): Promise<SetupWifi | null> {
    const wifi = new SetupWifi(await openHost(config), await openRadios());
    try {
      await wifi.startOnAny(onLost);
    } finally {
      if (!wifi.door) await wifi.close();
    }
    return wifi.door && wifi;
  }

  /** Ends what an agent that was killed has left, which would keep a radio from the mesh. */
  static async clear(config: Config): Promise<void> {
    await new SetupWifi(await openHost(config), await openRadios()).close();
  }

  async close(): Promise<void> {
    try {
      await this.stop();
    } finally {
      await this.dnsmasq.close();
      this.radios.close();
      await closeHost(this.host);
    }
  }

  private async startOnAny(onLost: () => void): Promise<void> {
    const failures = new Set<string>();
    for (const { radio, channel } of await this.choices()) {
      try {
        return await this.start(radio, channel, onLost);
      } catch (error) {
        failures.add(messageOf(error));
        await this.stop();
      }
    }
    if (failures.size > 0) throw new Error([...failures].join('; '));
  }

  /** First a radio that the mesh does not use, and then one with 2.4 GHz, which every phone and country has. */
  private async choices(): Promise<{ radio: Radio; channel: number | undefined }[]> {
    const { config } = this.host;
    const all = await this.radios.inspect();
    const free = all.filter(
      ({ name, phy }) =>
        phy !== null && name !== config.gateway.upstream && !all.some((other) => other.phy === phy && other.user),
    );
    const choices = [];
    for (const { name } of free) {
      const radio = await this.radios.open(name);
      const channel = (await radio.rules()).find(({ usable, radar, indoor }) => usable && !radar && !indoor)?.channel;
      const rank = (isForMesh(config, name) ? 2 : 0) + (channel && bandOf(channel) === '2.4' ? 0 : 1);
      choices.push({ radio, channel, rank });
    }
    return choices.sort((a, b) => a.rank - b.rank);
  }

  private async start(radio: Radio, channel: number | undefined, onLost: () => void): Promise<void> {
    const { host } = this;
    const { name } = radio;
    if (channel === undefined)
      throw new Error(`${name} may not start a network on any channel until it knows its country`);
    const port = (await host.kernel.interface(name))!;
    writeRunFile(host, WIFI_FILE, { radio: name } satisfies WifiNote);
    await this.table.set(rulesFor(name));
    if (host.troubles.messages.length > 0) throw new Error(host.troubles.messages.join('; '));
    await radio.leave();
    await (this.lent = radio).limitPower(POWER_DBM);
    const essid = `rooftop-setup-${port.mac!.replaceAll(':', '').slice(-4)}`;
    const bss = { interface: name, essid, passphrase: PASSPHRASE, isolated: true };
    const { ended } = await this.hostapd.start(bss, { channel, country: null }, port.index);
    await radio.limitPower(POWER_DBM);
    const door = { name, address: await addLobbyAddress(host, port) };
    const leaseFile = leaseFileOf(host, 'setup-dnsmasq');
    await this.dnsmasq.set(
      lobbyOptions({ ports: [door], owned: false, dns: true, ignored: [], leaseFile }),
      port.index,
    );
    if (host.troubles.messages.length > 0) throw new Error(host.troubles.messages.join('; '));
    this.door = door;
    void ended.then(() => this.door && onLost());
    host.log('info', `${SUBJECT} ${essid} is on ${name}; join it, and open ${PAGE_URL}`);
  }

  private async stop(): Promise<void> {
    const { host } = this;
    this.door = null;
    await Promise.all([this.hostapd.end(), this.dnsmasq.set(null), this.table.set(null)]);
    const { radio } = readRunFile<WifiNote>(host, WIFI_FILE);
    const port = radio ? await host.kernel.interface(radio) : null;
    if (port) {
      await removeLobbyAddress(host, port);
      // A hostapd that was killed leaves its beacon on the air until the interface goes down.
      await host.kernel.setFlags(port.name, { up: false });
      await this.lent?.limitPower(null).catch((error: unknown) => host.log('warn', messageOf(error)));
    }
    this.lent = null;
    writeRunFile(host, WIFI_FILE, { radio: null } satisfies WifiNote);
  }
}
