import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { bandOf } from '../../../modules/radio-model.js';
import { eventually } from '../../../netlink-binding/core/waiting.js';
import type { Host } from '../host.js';
import { Program } from '../program.js';
import { plainName } from '../run-tool.js';

/** Some cards load their firmware as they come up. */
const START_MS = 30_000;

export interface AccessPoint {
  radio: string;
  channel: number;
  essid: string;
  passphrase: string;
}

/** With `sae`, phones that can use WPA3 do, and then nobody who listens can read their traffic, even with the passphrase. */
function hostapdConfig({ radio, channel, essid, passphrase }: AccessPoint, sae: boolean): string {
  const settings = {
    interface: plainName(radio),
    ssid2: Buffer.from(essid).toString('hex'),
    hw_mode: bandOf(channel) === '5' ? 'a' : 'g',
    channel,
    wpa: 2,
    wpa_passphrase: passphrase,
    wpa_key_mgmt: sae ? 'WPA-PSK SAE' : 'WPA-PSK',
    rsn_pairwise: 'CCMP',
    ieee80211w: Number(sae),
    ap_isolate: 1,
  };
  return Object.entries(settings)
    .map(([key, value]) => `${key}=${value}\n`)
    .join('');
}

/** One access point. */
export class Hostapd {
  private readonly program: Program;
  private readonly file: string;

  constructor(host: Host, name: string) {
    this.program = new Program(host, 'hostapd', name);
    this.file = join(host.config.node.runDir, `${name}.conf`);
  }

  /** Resolves once it is on the air. `ended` tells of its end. */
  async start(point: AccessPoint): Promise<{ ended: Promise<unknown> }> {
    let lastWords = '';
    // An old card cannot protect its management frames, which WPA3 needs.
    for (const sae of [true, false]) {
      writeFileSync(this.file, hostapdConfig(point, sae), { mode: 0o600 });
      const { lines, ended } = await this.program.start([this.file], point.radio);
      const isUp = (): boolean => lines.some((line) => line.includes('AP-ENABLED'));
      let hasEnded = false;
      void ended.then(() => (hasEnded = true));
      await eventually(START_MS, () => hasEnded || isUp());
      if (isUp() && !hasEnded) return { ended };
      await this.program.end();
      lastWords =
        lines.find((line) => /fail|could not|not (support|allow)/i.test(line)) ?? lines.at(-1) ?? 'it said nothing';
    }
    throw new Error(`hostapd cannot run on ${point.radio}: ${lastWords}`);
  }

  end(): Promise<void> {
    return this.program.end();
  }
}
