import { execFileSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { resolve } from 'node:path';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { formatValue } from '../../../agent/config/ini.js';
import { KEYS } from '../../../agent/config/keys.js';
import { defaultConfig, loadConfig } from '../../../agent/config/load.js';
import { settingsInEffect } from '../../../agent/config/settings-in-effect.js';
import { InputError } from '../../../text/input-error.js';
import { KEY, OTHER_KEY, SAVED_AS, folder, refusal, save } from './helpers.js';

const SAMPLE = `[node]
name = Café d’Or
gateway = yes
location = -37.891, 175.215
[mesh]
key = ${KEY}
country = NZ
channels = 1, 6, 36-44
[interface.eth0.10]
type = wired
[interface.wlan0]
band = 2.4
distance = 1500
[modules]
links = strongest
`;

const load = (content) => loadConfig(save('a.conf', content));
const withKey = (text) => load(`${text}\n[mesh]\nkey = ${KEY}`);

test('a config gives its settings, and defaults for the rest', () => {
  const config = load(SAMPLE);
  expect(config.node).toMatchObject({ name: 'Café d’Or', gateway: true, location: { lat: -37.891, lon: 175.215 } });
  expect(config.mesh).toMatchObject({
    keys: [Buffer.from(KEY, 'hex')],
    channels: [1, 6, 36, 40, 44],
    pool: '10.0.0.0/8',
  });
  expect([...config.interfaces]).toMatchObject([
    ['eth0.10', { type: 'wired' }],
    ['wlan0', { type: 'radio', band: '2.4', distance: 1500, channel: null }],
  ]);
  expect(Object.values(config.modules).map(({ name }) => name)).toEqual([
    'strongest',
    'interference',
    'stable',
    'auto',
  ]);
});

describe('it reads the same', () => {
  test.each(SAVED_AS)('with %s', (_, encode) => expect(load(encode(SAMPLE))).toEqual(load(SAMPLE)));

  test.each([
    ['capitals', (text) => text.replace(/^\[.*|^\w+|strongest|wired/gm, (word) => word.toUpperCase())],
    ['other words for yes', (text) => text.replace('yes', 'On')],
    ['decimal commas', (text) => text.replace('-37.891, 175.215', '-37,891; 175,215').replace('2.4', '2,4 GHz')],
    ['semicolons', (text) => text.replace('1, 6, 36-44', '1;6; 36 - 44')],
    ['comments after values', (text) => text.replace(/^(gateway|key|channels|type|\[).*/gm, '$& ; why # not')],
    ['quotes', (text) => text.replace(/= (.*)/g, '= "$1"')],
  ])('with %s', (_, change) => expect(load(change(SAMPLE))).toEqual(load(SAMPLE)));
});

test('a value is never cut at ; or #', () => {
  const { node } = withKey('[node]\nname = shed#2;b\ndescription = Pole #4 ; mind the dog');
  expect([node.name, node.description]).toEqual(['shed#2;b', 'Pole #4 ; mind the dog']);
});

test('any text that init writes is read back as it was', () => {
  const unit = fc.constantFrom(...'a ;#"\'=[]\\“”');
  const property = fc.property(fc.string({ unit, minLength: 1 }), (text) => {
    expect(loadConfig('a', `[mesh]\nkey=${KEY}\n[node]\nrole = ${formatValue(text)}`).node.role).toBe(text);
  });
  fc.assert(property, { seed: 1, numRuns: 300 });
});

test('paths start from the config, and for --set from the working folder', () => {
  save('mesh.key', `${KEY.toUpperCase()}\r\n`);
  const config = load(
    '[mesh]\nkey_file = mesh.key\n[modules]\nchannels = my.mjs\nlinks = @us/l\n[modules.channels]\nMax-Hops = 3',
  );
  expect(config.mesh.keys).toEqual([Buffer.from(KEY, 'hex')]);
  expect(config.modules.channels).toEqual({ name: `${folder}/my.mjs`, options: { max_hops: '3' }, from: folder });
  expect(config.modules.links.name).toBe('@us/l');
  const { channels } = defaultConfig(['modules.channels=./my.mjs', 'modules.channels.note=a.b=c #1']).modules;
  expect(channels).toEqual({ name: resolve('my.mjs'), options: { note: 'a.b=c #1' }, from: process.cwd() });
});

test.each([
  ['[node]\ngatway = yes', 2, 'Did you mean "gateway"?'],
  ['[gateway]\nspeed = 6 MB/s', 2, 'is in bytes'],
  ['[gateway]\nspeed = 50/10/2', 2, 'as 50/10'],
  ['[gateway]\nspeed = 0', 2, 'out of range'],
  ['[firewall]\npolicy = close', 2, 'Did you mean "closed"?'],
  ['[service]', 1, 'as in [service.wiki]'],
  ['[service.wiki]\naddress = .5', 1, 'needs an address and a port'],
  ['[service.wiki]\naddress = .5\nport = 80', 2, 'has no LAN'],
  ['[service.wiki]\naddress = 10.128.3.5\nport = 80', 2, 'such as .5'],
  ['[nodes]', 1, 'Did you mean "node"?'],
  ['[interface eth0]', 1, 'Did you mean [interface.eth0]?'],
  ['[node]\nname = a\n[NODE]\nName = b', 4, 'already set on line 2'],
  ['[node]\ngateway = maybe', 2, 'Write yes or no'],
  ['[node]\nname = shed #2', 2, 'Put the value in quotes'],
  ['[node]\nname = a/b', 2, 'no "/"'],
  [`[node]\nname = ${'é'.repeat(32)}`, 2, 'Shorten it to 63'],
  ['[node]\nname: shed', 2, 'key = value'],
  ['name = shed', 1, 'under a header'],
  ['[node]\ncountry = NZ', 2, 'wrong level. Move it to [mesh]'],
  ['[mesh]\ncountry = UK', 2, 'Did you mean "GB"?'],
  ['[mesh]\nchannels = 36, 68', 2, 'not a 20 MHz channel'],
  ['[node]\nplacement = roof', 2, 'outdoor'],
  ['[node]\ngain = 24 dBm', 2, 'dbi'],
  ['[interface.wlan0]\nwidth = 160', 2, '20, 40 or 80'],
  ['[interface.wlan0]\nband = 2.4\nwidth = 40', 3, 'only 5 GHz'],
  ['[mesh]\nlicence = 149-165 36', 2, 'not a limit'],
  ['[mesh]\nlicence = 149: 36, 149-153: 30', 2, 'two limits'],
  ['[mesh]\nlicence = 149: 36', 2, 'Add gain'],
  ['[mesh]\nchannels = 1, 6 ; 11', 2, 'or a comment?'],
  ['[mesh]\nchannels = 6, 1-6', 2, 'listed twice'],
  ['[mesh]\npool = 10.1.0.0/8', 2, 'Did you mean "10.0.0.0/8"?'],
  ['[mesh]\npool = 192.168.1.0/24', 2, 'too small'],
  ['[mesh]\npool = 127.0.0.0/8', 2, 'cannot be routed'],
  ['[mesh]\nport = 70000', 2, 'from 1 to 65535'],
  ['[mesh]\nkey_file = mesh.key', 2, 'Remove one'],
  ['[interface.eth0]\ntype = wierd', 2, 'Did you mean "wired"?'],
  ['[interface.eth0]\ntype = wired\nchannel = 6', 3, 'only a radio'],
  ['[interface.wlan0]\nband = 5\nchannel = 6', 3, 'not in the 5 GHz band'],
  ['[interface.wlan0]\nchannel = 3', 2, 'does not allow 3'],
  ['[interface.wlan0]\ndriver = wext\nmode = mesh', 3, 'Write adhoc'],
  ['[overrides]\nblock = a b', 2, 'shed <-> ridge'],
  ['[log]\n__proto__ = 1', 2, 'Use one of: level, format'],
])('%j is refused at line %d with: %s', (text, line, cure) => {
  const message = refusal(() => withKey(text));
  expect(message).toContain(`a.conf: line ${line}: `);
  expect(message).toContain(cure);
});

test('a missing key, a bad flag and an oversized file are refused', () => {
  expect(refusal(() => load('[node]\nname = a'))).toMatch(/no mesh key.*rooftop init/);
  expect(refusal(() => defaultConfig(['channels=single']))).toMatch(/section\.key=value/);
  expect(refusal(() => load(SAMPLE + ';\n'.repeat(2 ** 17)))).toMatch(/256 KiB/);
});

test('no error shows a key, wherever it is pasted', () => {
  const fields = Object.entries(KEYS).flatMap(([kind, keys]) => {
    const header = { domain: 'domain.a', interface: 'interface.eth0' }[kind] ?? kind;
    return Object.keys(keys).map((key) => `[${header}]\n${key} = @`);
  });
  let refused = 0;
  for (const shape of [...fields, '[mesh]\n@', '[mesh]\n@ = 1', '[mesh]\nkye = @', '[@]', '[interface.@]', 'key = @']) {
    for (const secret of [
      KEY,
      KEY.slice(1),
      `${KEY}x`,
      KEY.replace(/../g, '$&:'),
      `${KEY.slice(0, 30)}O${KEY.slice(31)}`,
    ]) {
      try {
        load(shape.replace('@', secret));
      } catch (error) {
        refused++;
        for (let at = 0; at < 56; at++) expect(error.message.replaceAll(':', '')).not.toContain(KEY.slice(at, at + 8));
      }
    }
  }
  expect(refused).toBeGreaterThan(250);
});

test('a damaged config is read or refused, and never crashes', () => {
  const edit = fc.tuple(
    fc.nat(SAMPLE.length),
    fc.nat(12),
    fc.string({ unit: fc.constantFrom(...'[].=;#"\n 1a-/'), maxLength: 4 }),
  );
  const property = fc.property(fc.array(edit, { minLength: 1, maxLength: 3 }), (edits) => {
    const text = edits.reduce((all, [at, cut, put]) => all.slice(0, at) + put + all.slice(at + cut), SAMPLE);
    try {
      return loadConfig('a', text).mesh.keys[0].length === 32;
    } catch (error) {
      return error instanceof InputError;
    }
  });
  fc.assert(property, { seed: 1, numRuns: 1000 });
});

test('reading a good config loads no library', () => {
  const script = `
    import { loadConfig } from './dist/agent/config/load.js';
    import { createRequire } from 'node:module';
    loadConfig(process.argv[1]);
    console.log(Object.keys(createRequire(process.argv[1]).cache).length);`;
  const libraries = (content) =>
    Number(execFileSync(process.execPath, ['--input-type=module', '-e', script, save('a.conf', content)]));
  expect(libraries(SAMPLE)).toBe(0);
  expect(libraries(Buffer.from(SAMPLE, 'utf16le'))).toBeGreaterThan(0);
});

test.each([
  ['50/10', 50, 10],
  ['20', 20, 20],
  ['50 / 2,5 Mbit/s', 50, 2.5],
  ['512/128 kbps', 0.512, 0.128],
  ['1 Gbit/s / 500 Mb/s', 1000, 500],
])('a speed of %s is read', (text, down, up) => {
  expect(withKey(`[gateway]\nspeed = ${text}`).gateway.speed).toEqual({ down, up });
});

describe('the manual', () => {
  const example = readFileSync('etc/rooftop.conf', 'utf8').replace(/^key =/m, `key = ${KEY}`);
  const manual = readFileSync('docs/config.md', 'utf8');
  const rowsOf = (kind) => {
    const part = manual.split(/^#+ /m).find((text) => text.startsWith(`\`[${kind}`)) ?? '';
    return [...part.matchAll(/^\| `(\w+)` +\| ([^|]*?) +\|/gm)].map(([, key, usual]) => [key, usual]);
  };

  test.each(Object.keys(KEYS))('lists exactly the keys of [%s]', (kind) => {
    const own = Object.keys(KEYS[kind]).filter((key) => kind !== 'domain' || !(key in KEYS.mesh));
    expect(
      rowsOf(kind)
        .map(([key]) => key)
        .sort(),
    ).toEqual(own.sort());
    for (const key of kind === 'domain' ? [] : own) expect(example).toMatch(new RegExp(`\\b${key}\\b`));
  });

  test('gives the true defaults', () => {
    const sections = Object.keys(KEYS).filter((kind) => kind !== 'domain' && kind !== 'service');
    const headerOf = (kind) => (kind === 'interface' ? '[interface.wlan0]' : `[${kind}]`);
    const stated = sections.flatMap((kind) => [
      headerOf(kind),
      ...rowsOf(kind).flatMap(([key, usual]) => (usual.startsWith('`') ? `${key} = ${usual.slice(1, -1)}` : [])),
    ]);
    expect(stated.length).toBeGreaterThan(30);
    expect(withKey(stated.join('\n'))).toEqual(withKey('[interface.wlan0]'));
  });

  test('has examples that are good with every line switched on', () => {
    expect(load(example)).toEqual(withKey(''));
    expect(settingsInEffect(load(example.replace(/^#/gm, ''))).overrides.block).toHaveLength(2);
    save('site.conf', readFileSync('etc/site.conf'));
    save('hills.key', OTHER_KEY);
    expect(load('[node]\nsite_file = site.conf\ndomain = tops').modules.routing.name).toBe('batman-adv');
  });
});
