import { DEFAULT_CHANNELS } from '../agent/config/radio-values.js';
import type { Config } from '../agent/config/types.js';
import { bandOf } from '../modules/radio-model.js';
import { Card, macFor } from './card.js';
import { Host, type World } from './host.js';
import type { Scenario, ScenarioNode } from './scenario.js';

/** Makes a host for each node of a scenario, and tells each card whom it hears. The seed varies their addresses. */
export function buildSite(scenario: Scenario, base: Config, world: World, seed: number): Host[] {
  const cards = new Map<string, Card>();
  const hosts = scenario.nodes.map((node, index) => {
    const own = node.radios.map(({ name, band }) => {
      const settings = base.interfaces.get(name);
      const wext = settings?.driver === 'wext';
      const mode = wext || settings?.mode === 'adhoc' ? 'adhoc' : 'mesh';
      const channels = scenario.channels.filter((channel) => bandOf(channel) === band);
      const radio = band === 'wired' ? null : ({ mode, channels, partialScan: !wext } as const);
      const card = new Card(index, name, name, macFor(`${seed} ${node.name}/${name}`), radio);
      cards.set(`${node.name}/${name}`, card);
      return card;
    });
    return new Host(world, configFor(scenario, base, node), own);
  });

  const card = (name: string): Card => cards.get(name) as Card;
  for (const path of scenario.paths) card(path.a).connect(card(path.b), path);
  for (const { a, b } of scenario.wires ?? []) {
    const segment = (end: Card): Card[] => [end, ...end.reaches.map(({ to }) => to)];
    const [near, far] = [segment(card(a)), segment(card(b))];
    if (!near.includes(card(b))) for (const one of near) for (const other of far) one.connect(other, { rssi: 0 });
  }
  scenario.foreign.forEach((network, index) => {
    const bssid = macFor(`foreign ${index}`);
    for (const [name, rssi] of Object.entries(network.heardBy)) card(name).foreign.push({ network, bssid, rssi });
  });
  return hosts;
}

function configFor(scenario: Scenario, base: Config, { name, gateway = false, lat, lon }: ScenarioNode): Config {
  const location = lat === undefined || lon === undefined ? null : { lat, lon };
  const narrowed = base.mesh.channels.join() !== DEFAULT_CHANNELS.join();
  const channels = narrowed ? base.mesh.channels : [...scenario.channels].sort((a, b) => a - b);
  return {
    ...base,
    node: { ...base.node, name, gateway, location },
    mesh: { ...base.mesh, channels, country: scenario.country },
  };
}
