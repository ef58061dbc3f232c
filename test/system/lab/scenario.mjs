import { readFileSync } from 'node:fs';
import { MAX_GROUPS, MAX_RADIOS } from './air.mjs';
import { coverWithCliques } from './cliques.mjs';
import { addForeignNetwork } from './foreign.mjs';
import { Mesh } from './mesh.mjs';
import { REPOSITORY } from './paths.mjs';

/** A weaker path loses most of its packets. Virtual radios lose none, so the lab leaves it out. */
const USABLE_SIGNAL = -82;

/** The highest on which a radio may beacon before a country is set. */
const LAST_WORLD_CHANNEL = 11;

const DRIVERS = { nl80211: { driver: 'nl80211', mode: 'mesh' }, wext: { driver: 'wext', mode: 'adhoc' } };

export const exampleFile = (name) => `${REPOSITORY}/etc/scenarios/${name}.json`;
export const example = (name) => JSON.parse(readFileSync(exampleFile(name), 'utf8'));

/** Virtual air has no airtime, so a foreign network that sends no beacons would make no difference there. */
const beaconing = ({ foreign = [] }) => foreign.filter(({ essid }) => essid !== undefined);

/** How many virtual radios a VM needs to hold these scenarios. */
export function radiosFor(...scenarios) {
  const own = scenarios.flatMap(({ nodes }) => nodes.flatMap((node) => node.radios));
  return own.filter((radio) => radio.band !== 'wired').length + scenarios.flatMap(beaconing).length;
}

const usablePaths = (scenario) => scenario.paths.filter((path) => path.rssi >= USABLE_SIGNAL);

/** Throws if a scenario is too large for virtual radios. */
export function checkFits(scenario) {
  const refuse = (count, what, limit) => {
    throw new Error(`This site needs ${count} ${what}, and the radio lab has ${limit}. Try --wired, or rooftop sim.`);
  };
  if (radiosFor(scenario) > MAX_RADIOS) refuse(radiosFor(scenario), 'radios', MAX_RADIOS);
  const foreign = beaconing(scenario).flatMap(({ heardBy }, index) =>
    Object.keys(heardBy).map((radio) => [index, radio]),
  );
  const groups = coverWithCliques([...usablePaths(scenario).map(({ a, b }) => [a, b]), ...foreign]).length;
  if (groups > MAX_GROUPS) refuse(groups, 'groups of radios that hear each other', MAX_GROUPS);
}

/** The same site with one cable between every two nodes that hear each other or share a wire, and no radios. */
export function asWired(scenario) {
  const nodes = new Map(scenario.nodes.map((node) => [node.name, { ...node, radios: [] }]));
  const nodeOf = (radio) => radio.slice(0, radio.lastIndexOf('/'));
  const pairs = [...usablePaths(scenario), ...(scenario.wires ?? [])].map(({ a, b }) => [nodeOf(a), nodeOf(b)].sort());
  const newPort = (name) => {
    const { radios } = nodes.get(name);
    radios.push({ name: `eth${radios.length}`, band: 'wired' });
    return `${name}/${radios.at(-1).name}`;
  };
  const distinct = [...new Map(pairs.map((pair) => [JSON.stringify(pair), pair])).values()];
  const wires = distinct.filter(([a, b]) => a !== b).map(([a, b]) => ({ a: newPort(a), b: newPort(b) }));
  return { ...scenario, nodes: [...nodes.values()], paths: [], foreign: [], wires };
}

/** Builds a scenario's nodes, paths, wires and foreign networks in a machine, as a mesh that is not yet started. */
export async function scenarioMesh(machine, scenario, { driver = 'nl80211', config, ...options } = {}) {
  const site = { country: scenario.country, channels: scenario.channels.join(', '), ...config?.mesh };
  const mesh = new Mesh(machine, { ...options, config: { ...config, mesh: site } });
  const paths = usablePaths(scenario);
  // One by one, so that the MAC addresses are the same in every run.
  for (const { name, gateway, radios } of scenario.nodes) {
    await mesh.addNode(name, { gateway });
    for (const { name: radioName, band, gain, power } of radios.filter(({ band }) => band !== 'wired')) {
      const id = `${name}/${radioName}`;
      const stated = Object.entries({ gain, power }).filter(([, value]) => mesh.roof && value !== undefined);
      const radio = await mesh.addRadio(id, { band, ...DRIVERS[driver], ...Object.fromEntries(stated) });
      radio.power = power ?? radio.power;
      const signals = paths.filter(({ a, b }) => a === id || b === id).map((path) => path.rssi);
      // All hear a virtual radio at one level. The agents rate a link by its weaker direction, so take the strongest.
      if (signals.length > 0) await machine.air.setSignal(radio, Math.max(...signals));
    }
  }
  if (paths.length > 0) await mesh.addPaths(...paths.map(({ a, b }) => [a, b]));
  for (const segment of segments(scenario.wires ?? [])) await mesh.addWire(...segment);
  // Setting the country is the daemons' job, but until it is done nobody may beacon on these channels.
  if (beaconing(scenario).some(({ channel }) => channel > LAST_WORLD_CHANNEL))
    await machine.air.setCountry(scenario.country);
  let box;
  for (const network of beaconing(scenario)) {
    const heardBy = Object.keys(network.heardBy).map((radio) => mesh.radio(radio));
    const signal = Math.max(...Object.values(network.heardBy));
    ({ box } = await addForeignNetwork(machine, { ...network, signal }, heardBy, box));
  }
  return mesh;
}

/** Cables that share an end are one segment. */
function segments(wires) {
  let found = [];
  for (const { a, b } of wires) {
    const touched = found.filter((segment) => segment.includes(a) || segment.includes(b));
    found = [...found.filter((segment) => !touched.includes(segment)), [...new Set([...touched.flat(), a, b])]];
  }
  return found;
}
