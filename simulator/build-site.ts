import { INTERFACE_DEFAULTS, namesChannels } from '../agent/config/assemble.js';
import type { Config } from '../agent/config/types.js';
import { parseSpeed } from '../agent/config/values.js';
import { AccessCard } from './air/access-card.js';
import { Card, macFor } from './air/card.js';
import { Host, type World } from './host.js';
import { leastCuts, radiosByName, rulesFor } from './law/law.js';
import type { Scenario, ScenarioNode } from './scenario/scenario.js';
import { sightBetween } from './terrain/sphere.js';

/** Makes a host for each node of a scenario, and tells each card whom it hears. The seed varies their addresses. */
export function buildSite(scenario: Scenario, base: Config, world: World, seed: number): Host[] {
  const cards = new Map<string, Card>();
  const hosts = scenario.nodes.map((node, index) => {
    const own = node.radios.map((given) => {
      const { name, band } = given;
      const settings = base.interfaces.get(name);
      const wext = settings?.driver === 'wext';
      const mode = wext || settings?.mode === 'adhoc' ? 'adhoc' : 'mesh';
      const rules = rulesFor(scenario, given).map((rule) => (wext ? { ...rule, widest: 20 as const } : rule));
      const channels = rules.filter(({ radar }) => !radar || (given.radar && !wext)).map(({ channel }) => channel);
      const radio = band === 'wired' ? null : ({ mode, channels, rules, partialScan: !wext } as const);
      const card = new Card(index, name, name, macFor(`${seed} ${node.name}/${name}`), radio, given.power);
      if (given.tunnel !== undefined) card.tunnel = { roundTrip: given.tunnel };
      cards.set(`${node.name}/${name}`, card);
      return card;
    });
    const aerials = own.filter(({ radio }) => radio);
    const access = (node.access ?? []).map(
      (radio) => new AccessCard(scenario, radio, macFor(`${seed} ${node.name}/${radio.name}`), aerials),
    );
    return new Host(world, configFor(scenario, base, node), own, access);
  });

  const card = (name: string): Card => cards.get(name) as Card;
  const radios = radiosByName(scenario);
  for (const path of scenario.paths) {
    const reach = card(path.a).connect(card(path.b), path);
    const [here, there] = [reach.from, reach.to].map(({ node }) => hosts[node].config.node.location);
    if (here && there) reach.metres = reach.back.metres = 1000 * sightBetween(here, there).km;
    if (!scenario.limits) continue;
    const cuts = leastCuts(scenario, radios.get(path.a)!, radios.get(path.b)!);
    [reach.leastCut, reach.back.leastCut] = cuts ?? [Infinity, Infinity];
  }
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

function configFor(
  scenario: Scenario,
  base: Config,
  { name, gateway = false, speed, backup, lat, lon, radios, access = [] }: ScenarioNode,
): Config {
  const location = lat === undefined || lon === undefined ? null : { lat, lon };
  const channels = namesChannels(base) ? base.mesh.channels : [...scenario.channels].sort((a, b) => a - b);
  const interfaces = new Map(base.interfaces);
  for (const { name: radio, gain } of radios) {
    if (gain !== undefined) interfaces.set(radio, { ...INTERFACE_DEFAULTS, ...interfaces.get(radio), gain });
  }
  for (const { name: radio, band } of access) {
    interfaces.set(radio, { ...INTERFACE_DEFAULTS, ...interfaces.get(radio), type: 'access', band });
  }
  return {
    ...base,
    interfaces,
    gateway: { ...base.gateway, ...(speed && { speed: parseSpeed(speed) }), ...(backup !== undefined && { backup }) },
    node: {
      ...base.node,
      name,
      gateway,
      location,
      placement: base.node.placement ?? 'outdoor',
      gain: base.node.gain ?? 0,
    },
    mesh: { ...base.mesh, channels, country: scenario.country },
  };
}
