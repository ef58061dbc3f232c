import { chmodSync, existsSync, readFileSync, statSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { decodeJoinCode, encodeJoinCode, networkValuesOf } from '../../../agent/config/join-code.js';
import { loadConfig } from '../../../agent/config/load.js';
import { checkAnswers, newNetwork } from '../../../cli/init/questions.js';
import { renderConfig } from '../../../cli/init/render.js';
import { KEY, OTHER_KEY, folder, refusal, rooftop, save } from './helpers.js';

const EVERYTHING = `[mesh]
key = ${KEY}
second_key = ${OTHER_KEY}
link_key = ${'1a'.repeat(32)}
operator_key = ${'2b'.repeat(32)}
domain = valley
country = NZ
prefix = "é #"
pool = 172.16.0.0/12
port = 7000
channels = 1, 149-165
encryption = sae
`;

describe('a join code', () => {
  const values = { key: KEY, domain: 'valley', country: 'NZ' };
  const code = encodeJoinCode(values);

  test('carries all that nodes must agree on', () => {
    const first = loadConfig('a', `${EVERYTHING}[modules]\nrouting = batman-adv`);
    const next = loadConfig('b', renderConfig(decodeJoinCode(encodeJoinCode(networkValuesOf(first)))));
    expect([next.mesh, next.modules]).toEqual([first.mesh, first.modules]);
  });

  test('leaves the firewall to the node, which init closes', () => {
    expect(loadConfig('a', renderConfig(values)).firewall.policy).toBe('closed');
  });

  test('of version 1 stays readable', () => {
    expect(
      decodeJoinCode(
        'rt1-00g3z6-gca7by-4j3bp2-gw9tbx-4qw604-xqwjmw-5m2zd0-by7ed4-rv88y9-810sv6-2v3ccn-wg40je-bb72b8-q2',
      ),
    ).toEqual(values);
  });

  test('survives being read out and typed again', () => {
    const typed = code.toUpperCase().replaceAll('-', ' ').replaceAll('0', 'O').replaceAll('1', 'l');
    expect(decodeJoinCode(` ${typed.slice(0, 40)}\n${typed.slice(40)}\n`)).toEqual(values);
  });

  test('with any one character wrong or missing is refused', () => {
    for (let at = 4; at < code.length; at++) {
      for (const typo of code[at] === '-' ? [] : ['', code[at] === 'x' ? 'y' : 'x', '!']) {
        expect(refusal(() => decodeJoinCode(code.slice(0, at) + typo + code.slice(at + 1)))).toMatch(
          /wrong or missing/,
        );
      }
    }
  });

  test('of a later version says so', () => {
    expect(refusal(() => decodeJoinCode(code.replace('rt1', 'rt3')))).toMatch(/Upgrade/);
  });

  test('can neither add a line to the config nor name a file to load', () => {
    expect(refusal(() => decodeJoinCode(encodeJoinCode({ ...values, prefix: 'a\n[log]' })))).toMatch(
      /control character/,
    );
    expect(refusal(() => decodeJoinCode(encodeJoinCode({ ...values, routing: './x.js' })))).toMatch(/not known/);
  });
});

describe('init', () => {
  test('starts a network, and its code sets up the next node from standard input', () => {
    const first = rooftop('init --config new/a.conf --name gate --country nz --gateway --lan eth0'.split(' '));
    const [code] = /rt1-\S+/.exec(first.stdout);
    expect(rooftop('init --join --config b.conf --name shed --country NZ --wired eth1'.split(' '), code).status).toBe(
      0,
    );
    const [gate, shed] = ['new/a.conf', 'b.conf'].map((file) => loadConfig(`${folder}/${file}`));
    expect(shed.mesh).toEqual(gate.mesh);
    expect([gate.node.gateway, shed.node.gateway, shed.mesh.country]).toEqual([true, false, 'NZ']);
    expect([gate.interfaces.get('eth0').type, shed.interfaces.get('eth1').type]).toEqual(['lan', 'wired']);
    expect(statSync(`${folder}/new/a.conf`).mode & 0o777).toBe(0o600);
    expect(rooftop('init --show-code --config b.conf'.split(' ')).stdout.trim()).toBe(code);
  });

  test('states the roof, and takes the gain of all antennas or of one', () => {
    expect(rooftop('init --config g.conf --country DE --gain 16 --gain wlan1=23,5dBi'.split(' ')).status).toBe(0);
    const { node, interfaces, mesh } = loadConfig(`${folder}/g.conf`);
    expect([node.placement, node.gain, interfaces.get('wlan1').gain]).toEqual(['outdoor', 16, 23.5]);
    expect([100, 124].map((channel) => mesh.channels.includes(channel))).toEqual([true, false]);
    // A code without radar channels is one that release 0.1.0 can read.
    expect(networkValuesOf(loadConfig(`${folder}/g.conf`)).channels).toBeUndefined();
  });

  test('leaves alone a radio that is said not to be for the mesh', () => {
    const gain = new Map([
      ['wlan0', 19],
      ['wlan1', null],
    ]);
    const { interfaces } = loadConfig('a', renderConfig({ ...newNetwork(), gain }));
    expect([interfaces.get('wlan0'), interfaces.get('wlan1')]).toMatchObject([
      { type: 'radio', gain: 19 },
      { type: 'ignore' },
    ]);
  });

  test('gives each network its own key and domain', () => {
    const [a, b] = [newNetwork(), newNetwork()];
    expect([a.key === b.key, a.domain === b.domain]).toEqual([false, false]);
  });

  test('replaces a config only when told to, and then keeps it and closes both to others', () => {
    const file = save('old.conf', EVERYTHING);
    chmodSync(file, 0o644);
    const init = 'init --config old.conf --country NZ'.split(' ');
    expect(rooftop(init)).toMatchObject({ status: 2, stderr: expect.stringContaining('--force') });
    expect(readFileSync(file, 'utf8')).toBe(EVERYTHING);
    expect(rooftop([...init, '--force']).status).toBe(0);
    expect(readFileSync(`${file}.old`, 'utf8')).toBe(EVERYTHING);
    expect([file, `${file}.old`].map((each) => statSync(each).mode & 0o777)).toEqual([0o600, 0o600]);
  });

  test.each([
    [['--name', 'a\n[mesh]'], /--name: .*control character/],
    [['--gain', '16', '--gain', '19'], /--gain: it is given twice/],
    [['--country', 'NZ', '--lan', 'eth0', '--gain', 'eth0=3'], /no radio/],
    [['--join', 'rt1-abc'], /wrong or missing/],
    [['--join', '-', '--pool', '10.0.0.0/8'], /the join code settles this/],
  ])('writes nothing after %j', (flags, cause) => {
    expect(rooftop(['init', '--config', 'no.conf', ...flags])).toMatchObject({
      status: 2,
      stderr: expect.stringMatching(cause),
    });
    expect(existsSync(`${folder}/no.conf`)).toBe(false);
  });

  test('needs a country only on a box with a radio', () => {
    const box = { radios: [], ports: [], upstream: null, country: 'NZ' };
    expect(() => checkAnswers({}, box)).not.toThrow();
    expect(refusal(() => checkAnswers({}, { ...box, radios: ['wlan0'] }))).toMatch(/--country/);
  });
});

describe('check', () => {
  test('prints the settings in effect and no secret', () => {
    const file = save('a.conf', `${EVERYTHING}[web]\ntiles = https://t.example/{z}/{x}/{y}?key=hush`);
    chmodSync(file, 0o644);
    const [text, json] = [[], ['--json']].map((flags) => rooftop(['check', '--config', file, ...flags]));
    expect(text.stdout).toContain('pool = 172.16.0.0/12');
    expect(JSON.parse(json.stdout)).toMatchObject({
      version: 1,
      mesh: { port: 7000 },
      warnings: [expect.stringContaining('placement = outdoor'), expect.stringContaining('chmod')],
    });
    expect(text.stdout + json.stdout).not.toMatch(/[0-9a-f]{16}|hush/);
  });

  test.each([
    ['[modules]\nlinks = capacty', /line 14: .*capacity/],
    ['[modules]\nchannels = ./absent.mjs', /line 14: .*no such file/],
    ['[modules]\nrouting = frr\n[modules.routing]\ncolour = red', /line 16: .*colour/],
  ])('refuses %j', (text, cause) => {
    const result = rooftop(['check', '--json', '--config', save('a.conf', EVERYTHING + text)]);
    expect(result).toMatchObject({ status: 2, stdout: '', stderr: expect.stringMatching(cause) });
  });
});
