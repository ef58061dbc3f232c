import { expect, test } from 'vitest';
import { defaultConfig } from '../../../agent/config/load.js';
import { upstreamRoutes } from '../../../agent/daemon/internet/upstream.js';
import { dnsmasqOptions } from '../../../agent/daemon/lan/dnsmasq-options.js';
import { natRules } from '../../../agent/daemon/lan/nat.js';
import { gatewayResolvers } from '../../../agent/daemon/lan/resolvers.js';

const HOUSE = {
  lan: { name: 'eth1', address: '10.128.3.1/24' },
  dhcp: true,
  dns: true,
  meshAddress: null,
  servers: ['10.255.0.1'],
  leaseFile: '/run/leases',
};

test.for([
  ['10.128.3.1/24', '10.128.3.16,10.128.3.254,255.255.255.0'],
  ['10.0.8.17/28', '10.0.8.18,10.0.8.30,255.255.255.240'],
  ['192.168.7.9/29', '192.168.7.10,192.168.7.14,255.255.255.248'],
])('the LAN %s leases %s', ([address, range]) => {
  expect(dnsmasqOptions({ ...HOUSE, lan: { name: 'eth1', address } })).toContain(`--dhcp-range=${range},30m`);
});

test('without a cache, clients are sent straight to the servers', () => {
  const options = dnsmasqOptions({ ...HOUSE, dns: false });
  expect(options).toEqual(expect.arrayContaining(['--port=0', '--dhcp-option=option:dns-server,10.255.0.1']));
});

test('dnsmasq runs only where it has work, and a gateway without a LAN still answers the mesh', () => {
  expect(dnsmasqOptions({ ...HOUSE, dhcp: false, dns: false })).toBeNull();
  expect(dnsmasqOptions({ ...HOUSE, lan: null })).toBeNull();
  const gateway = dnsmasqOptions({ ...HOUSE, lan: null, meshAddress: '10.255.0.1', servers: [] });
  expect(gateway).toContain('--listen-address=10.255.0.1');
  expect(gateway.join(' ')).not.toMatch(/dhcp|no-resolv/);
});

test("an interface's name cannot become syntax", () => {
  expect(() => natRules('10.0.0.0/8', ['a"};flush'])).toThrow(/rename it/);
  expect(() => dnsmasqOptions({ ...HOUSE, lan: { ...HOUSE.lan, name: 'eth1,wan0' } })).toThrow(/rename it/);
  expect(natRules('10.0.0.0/8', ['eth0.10'])).toContain('"eth0.10"');
});

test("names are asked of the node's own gateway and of a few others that work", () => {
  const gateway = (id: number, more = {}) => ({
    id: `${id}`,
    online: true,
    upstream: true,
    address: `10.255.0.${id}/32`,
    ...more,
  });
  const nodes = [
    gateway(1, { online: false }),
    gateway(2, { upstream: false }),
    ...[3, 4, 5, 6].map((id) => gateway(id)),
    { id: 'relay', online: true, via: { node: '6' } },
    { id: 'self', online: true, via: { node: 'relay' } },
  ];
  expect(gatewayResolvers({ self: 'self', nodes, links: [] } as any)).toEqual([
    '10.255.0.3',
    '10.255.0.4',
    '10.255.0.6',
  ]);
});

test('a gateway that stands by is asked by houses, and by no other gateway', () => {
  const [main, backup] = [1, 2].map((id) => ({
    id: `${id}`,
    online: true,
    upstream: true,
    address: `10.255.0.${id}/32`,
  }));
  const askedBy = (gateway) =>
    gatewayResolvers({
      self: 'self',
      links: [],
      nodes: [main, { ...backup, via: { node: '1' } }, { id: 'self', gateway }],
    } as any);
  expect([askedBy(false), askedBy(true)]).toEqual([['10.255.0.1', '10.255.0.2'], ['10.255.0.1']]);
});

test('a gateway beyond a tunnel is asked for names only by an island that has none', () => {
  const gateway = (id) => ({ id, online: true, upstream: true, address: `10.255.0.${id}/32` });
  const link = (a, b, rest) => ({ a: { node: a }, b: { node: b }, state: 'up', ...rest });
  const asked = (state) =>
    gatewayResolvers({
      self: 'self',
      nodes: [gateway('1'), gateway('2'), { id: 'self', online: true }],
      links: [link('self', '1', { tunnel: { roundTrip: 9 } }), link('relay', 'self'), link('relay', '2', { state })],
    } as any);
  expect([asked('up'), asked('down')]).toEqual([['10.255.0.2'], ['10.255.0.1', '10.255.0.2']]);
});

test('only a default route from outside the mesh, on an interface with a carrier, is an upstream', () => {
  const names = ['lte', 'wan', 'unplugged', 'ospf', 'native', 'subnet', 'barred'];
  const links = names.map((name) => ({ name, flags: { up: true }, carrier: name !== 'unplugged' }));
  const differences = {
    lte: { metric: 700 },
    ospf: { protocol: 188 },
    native: { protocol: 114 },
    subnet: { destination: '192.168.0.0/24' },
  };
  const routes = names.map((name) => ({
    destination: '0.0.0.0/0',
    type: 'unicast',
    protocol: 16,
    metric: 0,
    interface: name,
    ...differences[name],
  }));
  const found = upstreamRoutes(routes as any, links as any, defaultConfig(['interface.barred.type=wired']));
  expect(found.map((route) => route.interface)).toEqual(['wan', 'lte']);
});
