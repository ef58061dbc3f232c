import { readFileSync, readdirSync } from 'node:fs';
import { expect, test } from 'vitest';
import { readJsonScenario } from '../../fixtures/scenario-file.js';
import { SAVED_AS, refusal, save } from './helpers.js';

const SAMPLE = `{
"name": "two", "country": "NZ", "channels": [1, 6],
"nodes": [
{"name": "café", "gateway": true, "lat": -37.9, "lon": 175.2, "radios": [{"name": "wlan0", "band": "2.4"}]},
{"name": "shed", "startsAt": 10, "radios": [{"name": "wlan0", "band": "2.4"}, {"name": "wlan1", "band": "5"}]}
],
"paths": [{"a": "café/wlan0", "b": "shed/wlan0", "rssi": -60.5}],
"foreign": [{"essid": " a;b", "mode": "ap", "channel": 100, "busy": 0.2, "heardBy": {"shed/wlan1": -70}}],
"events": [{"at": 5, "cut": ["café", "shed"]}, {"at": 9, "up": "shed", "wiped": true}]
}`;

const read = (content) => readJsonScenario(save('a.json', content));

test('a tidy scenario comes back as it was written', () => {
  expect(read(SAMPLE)).toEqual(JSON.parse(SAMPLE));
  for (const file of readdirSync('etc/scenarios').filter((name) => name.endsWith('.json'))) {
    const { nodes, paths } = JSON.parse(readFileSync(`etc/scenarios/${file}`, 'utf8'));
    expect(readJsonScenario(`etc/scenarios/${file}`)).toMatchObject({ nodes, paths });
  }
});

test.each(SAVED_AS)('it reads the same with %s', (_, encode) => expect(read(encode(SAMPLE))).toEqual(read(SAMPLE)));

test.each([
  ['capitals', (text) => text.replace(/"\w+":/g, (key) => key.toUpperCase())],
  [
    'values as text',
    (text) => text.replaceAll('true', '" Yes"').replace('-60.5', '"-60,5 dBm"').replace('0.2', '"20%"'),
  ],
  ['a band as a number', (text) => text.replace('"2.4"', '2.4').replace('"5"', '5')],
  ['comments and trailing commas', (text) => text.replace('\n]', ', // more to come\n]')],
])('it reads the same with %s', (_, change) => expect(read(change(SAMPLE))).toEqual(read(SAMPLE)));

test.each([
  ['"gateway"', '"gatway"', 4, 'Did you mean "gateway"?'],
  ['"name": "shed"', '"name": "café"', 5, 'also on line 4'],
  ['"name": "shed"', '"name": "../shed"', 5, 'cannot be a name'],
  ['"startsAt": 10', '"startsAt": 10, "StartsAt": 20', 5, 'duplicate field'],
  ['"wlan1", "band"', '"wlan0", "band"', 5, 'duplicate'],
  ['"lon": 175.2,', '', 4, 'both lat and lon'],
  ['"b": "shed/wlan0"', '"b": "shde/wlan0"', 7, 'Did you mean "shed/wlan0"?'],
  ['"b": "shed/wlan0"', '"b": "shed/wlan1"', 7, 'different bands'],
  ['-60.5}', '-60}, {"b": "café/wlan0", "a": "shed/wlan0", "rssi": -70}', 7, 'duplicate'],
  ['-60.5', '60', 7, 'from -120 to 0'],
  [', "rssi": -60.5', '', 7, '"rssi" is missing'],
  ['[1, 6]', '[1, 68]', 2, 'not a 20 MHz channel'],
  ['[1, 6]', '[1, 6], "limits": {"6": {"eirp": 99}}', 2, 'out of range'],
  ['[1, 6]', '[1, 6], "limits": {"six": {}}', 2, 'not a 20 MHz channel'],
  ['[1, 6]', '[1, 6], "widths": [80]', 2, 'narrower'],
  ['0.2', '20', 8, 'from 0 to 1'],
  ['"wiped": true', '"down": "shed"', 9, 'one thing'],
  ['["café", "shed"]', '["shed"]', 9, 'two nodes'],
  ['"NZ",', '"NZ"', 2, 'comma expected'],
  ['"name": "two"', '"version": 2', 2, 'Upgrade'],
])('%s changed to %s is refused at line %d', (good, bad, line, cure) => {
  const message = refusal(() => read(SAMPLE.replace(good, bad)));
  expect(message).toContain(`a.json: line ${line}: `);
  expect(message).toContain(cure);
});

const STORMY = `{
"name": "stormy", "country": "NZ", "channels": [1, 6], "seconds": 900,
"nodes": [{"name": "gate", "gateway": true, "radios": [{"name": "wlan0", "band": "2.4"}]},
{"name": "shed", "radios": [{"name": "wlan0", "band": "2.4"}]}],
"paths": [{"a": "gate/wlan0", "b": "shed/wlan0", "rssi": -60, "back": -66, "loss": 0.25}],
"foreign": [{"mode": "ap", "channel": 6, "busy": 0.2, "heardBy": {"shed/wlan0": -70}, "from": 10, "until": 20}],
"events": [{"at": 5, "offline": "gate"}, {"at": 9, "online": "gate"}],
"weather": [{"between": ["shed", "gate"], "waves": [[2, 60, 1.5]], "dips": [{"at": 30, "lasts": 120, "dB": 8}]}],
"multicastLoss": {"share": 0.15, "burst": 0.5}
}`;

test('a scenario with weather comes back as it was written, with or without units', () => {
  expect(read(STORMY)).toEqual(JSON.parse(STORMY));
  const typed = STORMY.replace('0.25', '"25%"').replace('"dB": 8', '"db": "8 dB"').replace('900', '"900 s"');
  expect(read(typed)).toEqual(JSON.parse(STORMY));
});

test.each([
  ['900', '9000000', 2, 'from 0 to 2592000'],
  ['-66', '66', 5, 'from -120 to 0'],
  ['0.25', '25', 5, 'from 0 to 1'],
  ['"until": 20', '"until": 10', 6, 'later than "from"'],
  ['"offline": "gate"', '"offline": "shed"', 7, 'Name a gateway'],
  ['["shed", "gate"]', '["shde", "gate"]', 8, 'Did you mean "shed"?'],
  ['["shed", "gate"]', '["shed", "shed"]', 8, 'two nodes'],
  ['"weather": [', '"weather": [{"between": ["gate", "shed"]}, ', 8, 'duplicate'],
  ['[2, 60, 1.5]', '[2, 60]', 8, '[dB, period, phase]'],
  ['[2, 60, 1.5]', '[2, 0, 1.5]', 8, 'from 1 to'],
  ['"dB": 8', '"dB": -8', 8, 'from 0 to 120'],
  [', "burst": 0.5', '', 9, '"burst" is missing'],
  ['"burst": 0.5', '"burst": 0', 9, 'from 0.001 to'],
])('in weather, %s changed to %s is refused at line %d', (good, bad, line, cure) => {
  const message = refusal(() => read(STORMY.replace(good, bad)));
  expect(message).toContain(`a.json: line ${line}: `);
  expect(message).toContain(cure);
});

test('input past the limits is refused', () => {
  expect(refusal(() => read('['.repeat(200_000)))).toMatch(/nested too deeply/);
  expect(refusal(() => read(`{"nodes": [${'{},'.repeat(5001)}]}`))).toMatch(/limit is 5000/);
  expect(refusal(() => read(''))).toMatch(/empty/);
});
