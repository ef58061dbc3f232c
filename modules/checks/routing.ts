import type { RoutingHost, RoutingInput, RoutingModule } from '../routing/index.js';
import { lackIn } from '../routing/shape.js';

const INPUT: RoutingInput = {
  name: 'shed',
  routerId: '10.32.0.1',
  pool: '10.0.0.0/8',
  lan: { interface: null, address: '10.64.0.1/24' },
  offersDefault: false,
  secrets: ['0123456789abcdef0123456789abcdef'],
  interfaces: [
    {
      name: 'wlan0',
      address: '10.0.0.0/31',
      cell: 'mesh-a',
      wired: false,
      multipoint: false,
      cost: 10,
      peers: ['10.0.0.1'],
    },
  ],
  topology: [
    {
      id: 1,
      prefixes: ['10.32.0.1/32'],
      offersDefault: false,
      links: [{ to: 2, cost: 10, interface: 'wlan0', via: '10.0.0.1' }],
    },
    {
      id: 2,
      prefixes: ['10.32.0.2/32'],
      offersDefault: true,
      links: [{ to: 1, cost: 10, interface: 'wlan0', via: '10.0.0.0' }],
    },
  ],
};

/** Tries a routing module on a host that does nothing, and whose programs all succeed in silence. */
export async function faultInRouting(module: RoutingModule): Promise<string[]> {
  const lack = lackIn(module);
  if (lack) return [`It needs a kind and plan(), or, for routing, ${lack}.`];
  const files = new Map<string, string>();
  let routes = '[]';
  const host: RoutingHost = {
    runDir: '/run/rooftop',
    log() {},
    setRoutes: async (wanted) => void (routes = JSON.stringify(wanted)),
    interfaces: async () => [
      { name: 'wlan0', kind: null, master: null, mac: '02:00:00:00:00:01', mtu: 1500, up: true },
    ],
    setInterface: async () => {},
    readFile: async (path) => files.get(path) ?? null,
    writeFile: async (path, text) => void files.set(path, text),
    stamp: async (path) => (files.has(path) ? path : null),
    run: async () => ({ status: 0, output: '', errors: '' }),
    converse: async (_, requests) => requests.map(() => ''),
  };
  try {
    const router = module.start(host);
    const apply = async (input: RoutingInput): Promise<string> => {
      await router.apply(structuredClone(input));
      return JSON.stringify([routes, ...files]);
    };
    await apply({ ...INPUT, interfaces: [], topology: null });
    const input = module.needsTopology ? INPUT : { ...INPUT, topology: null };
    return (await apply(input)) === (await apply(input))
      ? []
      : ['Applying the same input again changed its routes or files.'];
  } catch (error) {
    return [`It failed: ${String(error)}.`];
  }
}
