import { writeFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { cautionsFor } from '../../../agent/settings/cautions.js';
import { applyChanges } from '../../../agent/settings/changes.js';
import { describeSettings } from '../../../agent/settings/describe.js';
import { generateOperatorKey, openSettings, signSettings } from '../../../agent/settings/document.js';
import { logoOf } from '../../../agent/settings/public-wifi/logo.js';
import { revise } from '../../../agent/settings/revision.js';
import { emptySettings, validateSettings } from '../../../agent/settings/validate.js';
import { meshOf, scratch } from '../../fixtures/dashboard/rig.js';
import { madeLogo } from '../../fixtures/web/wifi.js';

const key = generateOperatorKey();
const changed = (changes, from = emptySettings()) => validateSettings({ serial: 1, ...applyChanges(from, changes) });
const OPEN = changed({ publicWifi: 'Valley guests' });
const splashAfter = (changes, from = OPEN) => changed(changes, from).publicWifi!.splash!;

test('a name alone gives a limited network with no page, and any splash option a page with time-outs', () => {
  expect(OPEN.publicWifi).toEqual({ name: 'Valley guests', limit: { down: 5, up: 1 }, splash: null });
  const page = { text: '', logo: null, next: null, idleMinutes: 30, sessionMinutes: 720, skip: [] };
  expect(splashAfter({ splash: 'on' })).toEqual(page);
  expect(splashAfter({ splashText: ' Kia ora\r\n\tBe kind\n' })).toEqual({ ...page, text: 'Kia ora\n Be kind' });
});

test('each option changes only its own part, and the two switches take the rest with them', () => {
  const logo = logoOf(madeLogo());
  const full = changed({ guestLimit: '2/none', splashText: 'Hi', logo, splashNext: 'https://bücher.example/ä' }, OPEN);
  expect(full.publicWifi!.splash!.next).toBe('https://xn--bcher-kva.example/%C3%A4');
  expect(changed({ lanLimit: '20', splash: 'on' }, full).publicWifi).toEqual(full.publicWifi);
  expect(changed({ publicWifi: 'Hall' }, full).publicWifi).toEqual({ ...full.publicWifi, name: 'Hall' });
  expect(splashAfter({ logo: null, splashNext: 'none' }, full)).toMatchObject({ text: 'Hi', logo: null, next: null });
  expect(changed({ splash: 'off' }, full).publicWifi).toMatchObject({ limit: { down: 2, up: null }, splash: null });
  for (const off of [{ publicWifi: 'off' }, { publicWifi: 'OFF', splash: 'off' }, { reset: true }]) {
    expect(changed(off, full)).not.toHaveProperty('publicWifi');
  }
});

test('the text can come from a file, as Windows saves it', () => {
  const splashTextFile = scratch()('welcome.txt');
  writeFileSync(splashTextFile, '\ufeffBienvenue\r\nà tous\r\n', 'utf16le');
  expect(splashAfter({ splashTextFile }).text).toBe('Bienvenue\nà tous');
});

test.each([
  ['45', 45, '45 min'],
  ['0.25', 0.25, '15 s'],
  ['90 s', 1.5, '90 s'],
  ['2h', 120, '2 h'],
  ['1 day', 1440, '24 h'],
  ['never', null, 'never'],
])('the time-out %s is %s minutes, and is shown as %s', (splashIdle, minutes, shown) => {
  const settings = changed({ splashIdle }, OPEN);
  expect(settings.publicWifi!.splash!.idleMinutes).toBe(minutes);
  expect(describeSettings(settings)).toContainEqual(['Idle time-out', shown]);
});

test('a device is known by its address however that is spelt', () => {
  const spellings = ['3C:22:FB:01:02:0A', '3c-22-fb-01-02-0a', '3c22.fb01.020a', '3C22FB01020A', '3c:22:fb:1:2:a'];
  const listed = changed({ splashSkip: [...spellings, '02:00:00:00:00:01,02:00:00:00:00:02'] }, OPEN);
  expect(listed.publicWifi!.splash!.skip).toEqual(['3c:22:fb:01:02:0a', '02:00:00:00:00:01', '02:00:00:00:00:02']);
  expect(splashAfter({ splashUnskip: ['3C22FB01020A'] }, listed).skip).toHaveLength(2);
  expect(splashAfter({ splashUnskip: ['all'] }, listed).skip).toEqual([]);
});

test.each([
  [{ publicWifi: 'é'.repeat(17) }, /--public-wifi: it is 34 bytes long. Shorten it to 32/],
  [{ publicWifi: 'a\nssid=b' }, /--public-wifi: .*control character/],
  [{ publicWifi: ' ' }, /--public-wifi: it is empty/],
  [{ publicWifi: 'off', splashText: 'Hi' }, /Switch it on with --public-wifi NAME/],
  [{ reset: true, guestLimit: '2' }, /Switch it on with --public-wifi NAME/],
  [{ guestLimit: '0' }, /--guest-limit: .*out of range/],
  [{ guestLimit: '1 MB/s' }, /--guest-limit: .*in bytes/],
  [{ splash: 'off', splashIdle: '5' }, /Leave out the other --splash options/],
  [{ splashText: 'x'.repeat(1501) }, /--splash-text: .*Shorten it to 1500/],
  [{ splashText: '\x1b[2J' }, /--splash-text: .*control character/],
  [{ splashNext: 'javascript:alert(1)' }, /--splash-next: .*with http:\/\/ or https:\/\//],
  [{ splashNext: 'example.org' }, /--splash-next: .*with http:\/\/ or https:\/\//],
  [{ splashNext: 'https://example.org/\r\nSet-Cookie:a' }, /--splash-next: .*no spaces/s],
  [{ splashNext: 'https://me:secret@example.org' }, /--splash-next: every guest would see the login/],
  [{ splashNext: `https://example.org/${'é'.repeat(50)}` }, /--splash-next: .*at most 256/],
  [{ splashSession: '0' }, /--splash-session: .*0.05 to 43200/],
  [{ splashSkip: ['3c:22:fb:01:02'] }, /--splash-skip: .*12 hex digits/],
  [{ splashSkip: ['ff:ff:ff:ff:ff:ff'] }, /--splash-skip: no device has the address/],
  [{ splashSkip: Array.from({ length: 51 }, (_, n) => `0200000000${n + 10}`) }, /there are 51, and the limit is 50/],
  [{ splashUnskip: ['02:00:00:00:00:01'] }, /--splash-unskip: .*does not skip the page/],
])('mistake %# is refused with its cure', (changes, reason) => {
  expect(() => changed(changes, OPEN)).toThrow(reason);
});

test.each([
  ['guests', /"publicWifi" must be an object/],
  [{}, /name: it is missing/],
  [{ name: 'a', limit: { down: '5' } }, /guests' limit must be/],
  [{ name: 'a', splash: true }, /"splash" must be an object/],
  [{ name: 'a', splash: { logo: { sha256: '../state.json', type: 'image/png' } } }, /logo: give its sha256/],
  [{ name: 'a', splash: { logo: { sha256: 'a'.repeat(64), type: 'image/svg+xml' } } }, /logo: give its sha256/],
  [{ name: 'a', splash: { next: 'ftp://example.org' } }, /next page/],
  [{ name: 'a', splash: { idleMinutes: -1 } }, /idle time-out/],
  [{ name: 'a', splash: { skip: ['02:00:00:00:00:01 } flush ruleset'] } }, /not a MAC address/],
])('a document with the public Wi-Fi %j is invalid', (publicWifi, reason) => {
  expect(() => validateSettings({ serial: 1, publicWifi })).toThrow(reason);
});

test('the largest splash page fits in a document, and opens as it was signed', () => {
  const settings = changed({
    publicWifi: 'n'.repeat(32),
    splashText: 'é'.repeat(750),
    logo: logoOf(madeLogo()),
    splashNext: 'https://example.org/'.padEnd(256, 'a'),
    splashSkip: Array.from({ length: 50 }, (_, n) => `0200000000${n + 10}`),
  });
  const document = signSettings(settings, key.privateKey, 'valley');
  expect(document.length).toBeLessThan(3400);
  expect(openSettings(document, key.publicKey)).toEqual(settings);
});

test('a logo is known by its content', () => {
  const typeOf = (start: string) => logoOf(Buffer.from(start, 'latin1')).type;
  expect(['\xff\xd8\xff\xe0', 'GIF89a', 'RIFF\n\0\0\0WEBPVP8 '].map(typeOf)).toEqual([
    'image/jpeg',
    'image/gif',
    'image/webp',
  ]);
  for (const other of ['', '<svg xmlns="http://www.w3.org/2000/svg"/>', 'RIFF\0\0\0\0WAVE']) {
    expect(() => typeOf(other)).toThrow(/not a PNG, JPEG, GIF or WebP/);
  }
  expect(() => logoOf(Buffer.concat([madeLogo()], 65_537))).toThrow(/larger than 64 KiB/);
});

test('likely slips are pointed out until they are in force', () => {
  const snapshot = meshOf({ gate: null });
  expect(cautionsFor(OPEN, snapshot)).toEqual([expect.stringMatching(/Every node runs an earlier release/)]);
  snapshot.nodes[0].house = true;
  expect(cautionsFor(changed({ splashText: 'a < b', splashNext: 'https://10.example.org' }, OPEN), snapshot)).toEqual(
    [],
  );
  const slips = { publicWifi: 'on', lanLimit: '2', splashText: '<b>Hi</b>', splashNext: 'http://wiki.internal/' };
  expect(cautionsFor(changed(slips), snapshot)).toEqual(
    [/as "on"/, /above that of a whole house/, /would see "<\/b>"/, /cannot go on to wiki.internal/].map((words) =>
      expect.stringMatching(words),
    ),
  );
  snapshot.settings = { serial: 1, undone: null, document: revise(snapshot, key, () => changed(slips)).document };
  expect(cautionsFor(changed({ ...slips, dns: '192.0.2.53' }), snapshot)).toEqual([]);
});
