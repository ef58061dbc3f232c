import { expect, test } from 'vitest';
import { loadConfig } from '../../../agent/config/load.js';
import { settingsInEffect } from '../../../agent/config/settings-in-effect.js';
import { KEY, refusal, save } from './helpers.js';

const load = (line) => loadConfig(save('tunnels.conf', `[tunnels]\n${line}\n[mesh]\nkey = ${KEY}`));

test('a node dials names and addresses of either family, each once', () => {
  const config = load('connect = Hub.Example.org:51820, [2001:DB8::1]:443 192.0.2.1:1, hub.example.org:51820');
  expect(settingsInEffect(config).tunnels).toEqual({
    listen: null,
    connect: ['hub.example.org:51820', '[2001:db8::1]:443', '192.0.2.1:1'],
  });
  expect(load('connect = señal.example:9').tunnels.connect).toEqual([{ host: 'xn--seal-hqa.example', port: 9 }]);
});

test.each([
  ['connect = hub.example.org', 'is not HOST:PORT'],
  ['connect = 2001:db8::1:51820', '[2001:db8::1]:51820'],
  ['connect = [192.0.2.1]:51820', 'is not HOST:PORT'],
  ['connect = [fe80::1%eth0]:51820', 'is not HOST:PORT'],
  ['connect = 192.0.2:51820', 'is not HOST:PORT'],
  ['connect = 192.0.2.256:51820', 'is not HOST:PORT'],
  ['connect = udp://hub.example.org:51820', 'is not HOST:PORT'],
  ['connect = hub$(reboot):51820', 'is not HOST:PORT'],
  ['connect = hub:65536', '65535'],
  ['connect = a:1, b:1, c:1, d:1, e:1', 'can dial 4 others at most'],
  ['listen = 0.0.0.0:51820', 'Write only the port'],
  ['listen = 6700', 'Choose another'],
  ['listen = 6690', 'needs port 6690 for hellos'],
  ['listen = 53', 'needs port 53 for DNS'],
])('%s is refused, with its line and a cure', (line, cure) => {
  const message = refusal(() => load(line));
  expect(message).toContain('tunnels.conf: line 2');
  expect(message).toContain(cure);
});
