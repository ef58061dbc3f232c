import { readFileSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { parseScan } from '../../../netlink-binding/index.js';

const fixture = (name) => readFileSync(new URL(`../../fixtures/scans/${name}.txt`, import.meta.url), 'utf8');
const rows = (text) => parseScan(text).map(Object.values);

const CELLS = [
  ['02:5c:00:00:00:01', 'Hay barn  Mode: x', 'ap', 2437, 6, -61],
  ['02:5c:00:00:00:02', '', 'adhoc', 5200, 40, -78],
  ['02:5c:00:00:00:03', 'mesh-kōwhai', 'mesh', 5745, 149, -55],
];
/** A percentage is no dBm. */
const WITHOUT_SIGNAL = CELLS.map((cell) => cell.with(5, null as any));

describe.each([
  ['iwinfo-old', CELLS],
  ['wpa-cli', CELLS],
  ['nmcli-table', WITHOUT_SIGNAL],
  ['nmcli-terse', WITHOUT_SIGNAL],
  ['nmcli-multiline', WITHOUT_SIGNAL],
])('%s', (name, cells) => {
  test('gives its cells', () => expect(rows(fixture(name))).toEqual(cells));

  test('reads the same as copied from a terminal', () => {
    const lines = fixture(name).replaceAll('\t', '   ').replace(/.+/g, '\x1b[32m$&\x1b[0m\r');
    expect(rows(`root@shed:~# scan\n${lines}root@shed:~# `)).toEqual(cells);
  });

  test('keeps a cell whose address is masked', () => {
    expect(rows(fixture(name).replace(/00(\\?:)02/, 'XX$1XX'))).toEqual(cells.with(1, cells[1].with(0, null as any)));
  });
});

test.each([
  [
    'iwinfo',
    [
      ['02:10:20:30:40:01', 'Woolshed', 'ap', 5745, 149, -67],
      ['02:10:20:30:40:02', 'mesh-7f3a-02', 'mesh', 5785, 157, -74],
    ],
  ],
  [
    'masked-some',
    [
      ['02:00:00:00:01:01', 'Cottage', 'ap', 2412, 1, -48],
      [null, 'mesh-11aa-01', 'mesh', 5745, 149, -71],
    ],
  ],
  ['masked-all', [[null, 'Packhouse', 'ap', 5200, 40, -58]]],
  ['wpa-cli-one-cell', [['02:00:00:00:03:01', 'Hay barn', 'ap', 2437, 6, -63]]],
  [
    'iwctl',
    [
      [null, 'Hay barn', 'ap', null, null, -61],
      [null, 'open day', 'ap', null, null, -78],
    ],
  ],
])('%s gives its cells', (name, cells) => expect(rows(fixture(name))).toEqual(cells));

test.each([
  'BSS <redacted>(on wlan0)',
  'BSS (on wlan0)',
  'BSS **:**:**:**:**:**',
  'BSS [MAC] -- associated',
  'BSS hidden',
  '',
])('the heading %j starts a cell', (heading) => {
  const text = fixture('masked-some');
  expect(rows(text.replace(/BSS xx.*/, `\tBSS Load:\n\tBSS color: 3\n${heading}`))).toEqual(rows(text));
});

test("another report beside a scan adds nothing to the scan's cells", () => {
  const link = 'Connected to 02:5c:00:00:00:09 (on wlan0)\n\tSSID: other\n\tfreq: 2462\n\tsignal: -40 dBm\n';
  expect(rows(link + fixture('iw') + link)).toEqual(rows(fixture('iw')));
});

test.each([
  ['SSID  FREQ  SIGNAL\n納屋  2  5975 MHz  40', [null, '納屋  2', null, 5975, 5, null]],
  ['*  SSID  MODE  CHAN  SECURITY\n*  barn  Infra  37', [null, 'barn', 'ap', null, 37, null]],
  ['02\\:5C\\:00\\:00\\:00\\:01:barn:40:149', ['02:5c:00:00:00:01', 'barn', null, 5745, 149, null]],
  ['barn:2437 MHz:40:WPA2', [null, 'barn', null, 2437, 6, null]],
  [
    '02:5c:00:00:00:01\t2437\t-61\t[ESS]\t[a] \\"b\\" \\\\x41',
    ['02:5c:00:00:00:01', '[a] "b" \\x41', 'ap', 2437, 6, -61],
  ],
  [
    'bssid / frequency / signal level / flags / ssid\n02:5c:00:00:00:01\t2437\t70\t\tbarn',
    ['02:5c:00:00:00:01', 'barn', null, 2437, 6, null],
  ],
])('%j is one cell', (text, cell) => expect(rows(text)).toEqual([cell]));

test.each([
  ['Cell 01 - Address: 02:5C:00:00:00:01\n Nom "barn"\n Canal 6', /line 1: .* no cell has a name, channel or signal/],
  ['Cell 01 - Address: 02:5C:00:00:00:01\n ESSID: "barn"\n RSSI -61 dBm', /line 3: the signal is not written as/],
  [fixture('iwinfo-old').replace(/Cell 02.*/, ''), /line 10: this belongs to another cell/],
  [fixture('iw').replace(/BSS.*/, ''), /line 3: this is part of a cell whose first line is missing/],
  [fixture('nmcli-table').replace('MODE', 'MODO'), /line 1: .*"MODO".*LC_ALL=C/],
  [fixture('nmcli-table').replace(/ +/g, ' '), /line 2: this row does not fit/],
  ['02\\:5C\\:00\\:00\\:00\\:01:barn:40:44', /which field is which cannot be told/],
  [fixture('wpa-cli').replace('5200', 'x'), /line 4: this row of wpa_cli/],
  [fixture('iw') + fixture('wpa-cli'), /more than one tool/],
])('what is not understood is refused: %#', (text, cause) => expect(() => parseScan(text)).toThrow(cause));

test.each([
  fixture('card-capabilities'),
  'lo  no wireless extensions.\nwlan0  IEEE 802.11  ESSID:"barn"\n Mode:Managed  Access Point: Not-Associated',
  'Station 02:5c:00:00:00:01 (on wlan0)\n\tsignal: -61 dBm',
  '[  4.2] ath9k: operation not supported\n[  9.1] wlan0: scan completed\n[ 12.0] rfkill: input handler disabled',
  'wlan0  Scan completed :\n  Network 1: barn, channel 6',
])('%j is neither a failed scan nor an empty one', (text) =>
  expect(() => parseScan(text)).toThrow(/not the output of/),
);

test.each([
  ['Scanning not possible', /it says "Scanning not possible"/],
  ["Selected interface 'wlan0'\nFAIL-BUSY", /FAIL-BUSY/],
  ["lo  Interface doesn't support scanning.\nwlan0  Failed to read scan data : Network is down", /is down/],
])("a tool's own failure is passed on: %j", (text, cause) => expect(() => parseScan(text)).toThrow(cause));
