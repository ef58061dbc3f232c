import { fileURLToPath } from 'node:url';
import { expect, test } from 'vitest';
import { installedRouting } from '../../../agent/daemon/routing/installed.js';
import { loadRoutingModule } from '../../../agent/planning/loading/routing-choice.js';

const fixture = (name) => fileURLToPath(new URL(`../../fixtures/routing/modules/${name}.mjs`, import.meta.url));
const load = (name, options = {}, installed?) => loadRoutingModule({ name, options, from: '/' }, installed);

test.each([
  [['/usr/lib/frr/ospfd', '/usr/sbin/ospfd', '/etc/quagga'], 'frr'],
  [['/usr/sbin/ospfd', '/etc/frr'], 'frr'],
  [['/usr/sbin/ospfd', '/etc/quagga'], 'quagga'],
  [['/etc/frr'], 'native'],
])('with %j installed, auto is %s', async (paths, name) => {
  const module = await load(
    'auto',
    { pathspace: 'red' },
    installedRouting((path) => paths.includes(path)),
  );
  expect(module.name).toBe(name);
});

test('FRR and Quagga are one family, and the others are not of it', async () => {
  const modules = await Promise.all(['frr', 'quagga', 'native', 'batman-adv'].map((name) => load(name)));
  expect(modules.map(({ family }) => family)).toEqual(['ospf', 'ospf', 'native', 'batman-adv']);
});

test.each([
  ['babel', {}, /Use auto, frr, quagga, native, batman-adv/],
  ['frr', { vty: '/x' }, /no option "vty"; it takes pathspace, vty_socket, config_file/],
  ['frr', { pathspace: '../x' }, /pathspace must be/],
  ['native', { metric: '1' }, /it takes none/],
  ['batman-adv', { mtu: '15k' }, /a whole number from 1280 to 2304/],
  [fixture('moody'), { colour: 'red' }, /moody.mjs refuses its options.*the only option is prefix/],
  [fixture('shapeless'), {}, /needs a start function/],
])('%s with %j is refused', async (name, options, message) => {
  await expect(load(name, options)).rejects.toMatchObject({
    name: 'InputError',
    message: expect.stringMatching(message),
  });
});
