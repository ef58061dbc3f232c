import { Box } from './box.mjs';
import { REPOSITORY } from './paths.mjs';
import { waitFor } from './wait.mjs';

const SECURITY = { wpa3: 'key_mgmt=SAE\nieee80211w=2', wpa2: 'key_mgmt=WPA-PSK', open: 'key_mgmt=NONE' };
/** Channels 1, 6 and 11. A scan of every band would take seconds. */
const USUAL_FREQUENCIES = [2412, 2437, 2462];
/** Ample for hostapd to read what was sent before the handshake ended. */
const SETTLE_SECONDS = 2;
const MOST_TRIES = 5;

/** A phone or a laptop: a box with the radio `wlan0`, and the real wpa_supplicant. */
export class WifiClient extends Box {
  /** wpa_supplicant's process, once it has been told to join. */
  supplicant = null;

  /** Makes one that hears these virtual radios. It takes one radio of the VM. */
  static async near(machine, name, ...accessRadios) {
    const client = await this.create(machine, name);
    client.radio = await machine.air.addRadio(client, 'wlan0');
    await machine.air.connect(...accessRadios.map((radio) => [radio, client.radio]));
    return client;
  }

  /** Leaves any network, and resolves once it is on this one. `security` is `wpa3`, `wpa2` or `open`. */
  async join(essid, { passphrase, security = passphrase ? 'wpa3' : 'open', frequencies, explain } = {}) {
    const lines = [
      `ssid=${Buffer.from(essid).toString('hex')}`,
      ...(passphrase ? [`psk="${passphrase}"`] : []),
      SECURITY[security],
      `scan_freq=${(frequencies ?? USUAL_FREQUENCIES).join(' ')}`,
    ];
    await this.file('writeFileSync', '/etc/client.conf', `network={\n${lines.join('\n')}\n}\n`);
    for (let tries = 0; tries < MOST_TRIES; tries++) {
      await this.leave();
      this.supplicant = this.spawn('exec wpa_supplicant -t -i wlan0 -c /etc/client.conf -C /run/wpa');
      await waitFor(`${this.name} to join ${essid}`, () => this.joins > 0, {
        seconds: 120,
        explain: async () => `${this.supplicant.output}\n${(await explain?.()) ?? ''}`,
      });
      if (!(await this.#isAskedAgain())) return;
    }
    throw new Error(`${essid} keeps repeating its handshake with ${this.name}:\n${this.supplicant.output}`);
  }

  /**
   * A device repeats its association request after 0.1 s, and an emulated hostapd may be slower. It then starts a second
   * handshake, which cannot end. With WPA2 that times out (reason 15); a WPA3 device never learns that it is out.
   */
  async #isAskedAgain() {
    await this.run(['sleep', SETTLE_SECONDS]);
    return (await this.status()).wpa_state === '4WAY_HANDSHAKE' || /reason=15\b/.test(this.supplicant.output);
  }

  async leave() {
    await this.supplicant?.kill();
  }

  /** How often it has joined since `join`: more than once if it was thrown off. */
  get joins() {
    return this.supplicant.output.split('CTRL-EVENT-CONNECTED').length - 1;
  }

  /** What `wpa_cli status` says, such as `key_mgmt` and `freq`. */
  async status() {
    const status = await this.run('wpa_cli -p /run/wpa -i wlan0 status');
    return Object.fromEntries([...status.matchAll(/^(\w+)=(.*)$/gm)].map(([, key, value]) => [key, value]));
  }

  /** Gives its address. Throws if no lease is offered. */
  async takeLease() {
    await this.run('ip -4 address flush dev wlan0');
    await this.run(`busybox udhcpc -fqn -t 5 -T 1 -i wlan0 -s ${REPOSITORY}/test/fixtures/daemon/lease.sh`);
    return (await this.addresses())[0].address;
  }
}

/** Takes a program out of one box's /usr/sbin, until `umount /usr/sbin` there. */
export async function uninstall(box, program) {
  await box.run(`
    mkdir -p /run/sbin /run/sbin.work
    mount -t overlay -o lowerdir=/usr/sbin,upperdir=/run/sbin,workdir=/run/sbin.work overlay /usr/sbin
    rm /usr/sbin/${program}`);
}
