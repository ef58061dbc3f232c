import { expect, test } from 'vitest';
import { formatValue } from '../../../agent/config/ini.js';
import { loadConfig } from '../../../agent/config/load.js';
import { lanPortOf } from '../../../agent/config/ports.js';
import { settingsInEffect } from '../../../agent/config/settings-in-effect.js';
import { welcomesGuests } from '../../../agent/config/wifi.js';
import { hostapdConfig } from '../../../agent/daemon/wifi/hostapd-config.js';
import { claimOnAccess, lackOfChannels } from '../../../agent/daemon/wifi/obstacles.js';
import { accessAllowance } from '../../../agent/law/access.js';
import { statesRoof } from '../../../agent/law/allowance.js';
import { powerOn } from '../../../modules/limits.js';
import { wifiLink } from '../../../text/wifi-link.js';
import { folder, KEY, refusal, rooftop } from './helpers.js';

const ACCESS = '[interface.wlan1]\ntype = access\n';
const WIFI = '[wifi]\npassphrase = sheep and goats\n';
const read = (text) =>
  loadConfig(`${folder}/a.conf`, `[node]\nname = shed\n[mesh]\nkey = ${KEY}\ncountry = DE\n${text}`);
/** As in Germany. */
const RULES = [1, 6, 11, 36, 40, 100, 149].map((channel) => ({
  ...{ channel, eirp: channel < 36 ? 20 : channel < 149 ? 23 : 13, most: 20, widest: 20 as const },
  ...{ indoor: channel === 36 || channel === 40, radar: channel === 100 },
}));
const allowance = (text, name = 'wlan1', rules = RULES) =>
  accessAllowance(read(text), name, { channels: rules.map(({ channel }) => channel), rules });

test("the house's Wi-Fi takes the node's name, makes the LAN a bridge, and keeps its passphrase out of check", () => {
  const config = read(`${WIFI}${ACCESS}[interface.eth0]\ntype = lan`);
  expect([config.wifi.name, lanPortOf(config), welcomesGuests(config)]).toEqual(['shed', 'rt-lan', true]);
  expect(JSON.stringify(settingsInEffect(config))).not.toContain('sheep');
  const forGuests = read(`${ACCESS}serves = public\n[interface.eth0]\ntype = lan`);
  expect([lanPortOf(forGuests), welcomesGuests(forGuests)]).toEqual(['eth0', true]);
  for (const text of [`${WIFI}public = no\n${ACCESS}`, `${WIFI}${ACCESS}serves = house`])
    expect(welcomesGuests(read(text))).toBe(false);
});

test.each([
  [ACCESS, /line 6: .*no passphrase/],
  [`[wifi]\npassphrase = secret\n`, /too short/],
  [`[wifi]\npassphrase = ${'secret'.repeat(11)}\n`, /63 characters at most/],
  [`[wifi]\npassphrase = secret niño\n`, /without accents/],
  [`[wifi]\npassphrase = secret #1 of mine\n`, /Put the value in quotes/],
  [`[wifi]\nname = ${'ñ'.repeat(17)}\n`, /34 bytes long/],
  [`${WIFI}${ACCESS}width = 40`, /width: only a radio of the mesh/],
  ['[interface.wlan0]\nserves = house', /Add type = access/],
  ['[interface.wlan0]\nplacement = indoor', /Move it to \[node\]/],
  [WIFI + [...'012345678'].map((n) => `[interface.ap${n}]\ntype = access\n`).join(''), /8 access radios at most/],
])('mistake %# is refused with its cure, and shows no passphrase', (text, cure) => {
  const message = refusal(() => read(text));
  expect(message).toMatch(cure);
  expect(message).not.toContain('secret');
});

test("odd characters reach hostapd's config and the QR code as text", () => {
  const [name, passphrase] = ['a;b,c:"d"\\ é', ' #x|id=1; "y" \\ '];
  const { wifi } = read(`[wifi]\nname = ${formatValue(name)}\npassphrase = ${formatValue(passphrase)}\n${ACCESS}`);
  expect(wifi).toMatchObject({ name, passphrase });
  expect(wifiLink({ name, passphrase })).toBe(String.raw`WIFI:T:WPA;S:a\;b\,c\:\"d\"\\ é;P: #x|id=1\; \"y\" \\ ;;`);
  const write = (bss) =>
    hostapdConfig(
      { interface: 'wlan1', isolated: false, ...bss },
      { channel: 6, country: null },
      { sae: true, ht: true },
      '/run',
    );
  const lines = write({ essid: 'x\nwpa=0', passphrase }).split('\n');
  expect(lines.filter((line) => /^(ssid|wpa=|wpa_pass)/.test(line))).toEqual([
    'ssid2=780a7770613d30',
    'wpa=2',
    `wpa_passphrase=${passphrase}`,
  ]);
  expect(() => write({ essid: 'x', passphrase: 'long enough\nwpa=0' })).toThrow();
});

test("an access radio has its own antenna and place, and changes nothing for the mesh's radios", () => {
  const roof = `channels = 149\nlicence = 149: 36\n[node]\ngain = 24\nplacement = outdoor\n${WIFI}${ACCESS}`;
  expect([allowance(roof).channels, powerOn(allowance(roof), 6)]).toEqual([[1, 6, 11], 17]);
  expect(powerOn(allowance(`${roof}gain = 9`), 6)).toBe(11);
  expect([allowance(`${roof}band = 5`).channels, powerOn(allowance(`${roof}band = 5`), 149)]).toEqual([[149], 10]);
  expect(allowance(`${roof}band = 5\nplacement = indoor`).channels).toEqual([36, 40, 149]);
  expect(allowance(roof, 'wlan1', RULES.slice(3)).channels).toEqual([149]);
  expect(allowance(`${roof}channel = 100`).channels).toEqual([]);
  expect(lackOfChannels(read(roof), 'wlan1', allowance(`${roof}channel = 36`))?.cure).toMatch(/placement = indoor/);
  const [plain, withGain] = [read(''), read(`${WIFI}${ACCESS}gain = 5`)];
  expect([statesRoof(withGain), withGain.mesh.channels]).toEqual([false, plain.mesh.channels]);
});

test('each network gets 2.4 GHz first, and then 5', () => {
  const bands = (text) => ['wlan1', 'wlan2'].map((name) => allowance(WIFI + text, name).channels[0]);
  const second = '[interface.wlan2]\ntype = access\n';
  expect(bands(ACCESS + second)).toEqual([1, 149]);
  expect(bands(`${ACCESS}${second}channel = 11`)).toEqual([149, 11]);
  expect(bands(`${ACCESS}serves = house\n${second}serves = public`)).toEqual([1, 1]);
});

test('a card that the mesh or another program has is left to them', () => {
  const card = (name, phy, user = null) => ({ name, phy, user, monitor: false });
  const cause = (text, ...cards) => claimOnAccess(read(WIFI + text), 'wlan1', cards)?.cause;
  expect(cause(ACCESS, card('wlan0', 0), card('wlan1', 1, { kind: 'access-point' }))).toBeUndefined();
  expect(cause(ACCESS, card('wlan0', 0), card('wlan1', 0))).toMatch(/same card as wlan0, which the mesh uses/);
  expect(cause(`${ACCESS}[interface.wlan0]\ntype = ignore`, card('wlan0', 0), card('wlan1', 0))).toBeUndefined();
  expect(cause(`[interface.ap]\ntype = access\n${ACCESS}`, card('ap', 0), card('wlan1', 0))).toMatch(
    /same card as ap$/,
  );
  expect(cause(ACCESS, card('wlan1', 0, { kind: 'wpa_supplicant', pid: 7 }))).toMatch(/process 7/);
});

test('init makes up a passphrase, which rooftop wifi shows again', () => {
  const flags = ['--config', 'house.conf', '--json'];
  const made = rooftop(['init', ...flags, '--name', 'shed', '--country', 'NZ', '--wifi', 'wlan1', '--no-guests']);
  const { wifi } = JSON.parse(made.stdout);
  expect(wifi).toEqual({ name: 'shed', passphrase: expect.stringMatching(/^[\w-]{19}$/) });
  expect(loadConfig(`${folder}/house.conf`).wifi).toEqual({ ...wifi, public: false });
  expect(JSON.parse(rooftop(['wifi', ...flags]).stdout)).toEqual({ version: 1, ...wifi, link: wifiLink(wifi) });
});
