import { randomBytes } from 'node:crypto';
import { USUAL_POWER } from './air.mjs';
import { Box } from './box.mjs';
import { Node } from './node.mjs';
import { waitFor } from './wait.mjs';
import { addWire } from './wire.mjs';

/** The host behind a gateway, which stands for the Internet. It exists only inside the machine. */
export const OUTSIDE = '198.51.100.1';
const UPSTREAM_ADDRESS = '198.51.100.2/24';

export const newKey = () => randomBytes(32).toString('hex');

/** Nodes that share a key, and what joins them. Several meshes can run in one machine. */
export class Mesh {
  /** By name. */
  nodes = {};
  /** In the order in which they were added. */
  wires = [];
  #paths = [];
  #explained = false;

  /** `config` holds sections for every node, as `Node.configure` takes them. `roof` is the default of `addNode`. */
  constructor(machine, { routing = 'frr', key = newKey(), config, roof = true } = {}) {
    this.roof = roof;
    this.machine = machine;
    this.key = key;
    this.config = [{ mesh: { key, country: 'NZ' }, modules: { routing } }, config];
  }

  get all() {
    return Object.values(this.nodes);
  }

  node(name) {
    if (!Object.hasOwn(this.nodes, name)) throw new Error(`This mesh has no node named "${name}".`);
    return this.nodes[name];
  }

  /**
   * Adds a node that is switched off. A gateway gets `wan0`, with a default route to the box `node.outside`. Without
   * `roof`, its radios get no `placement`, `gain` or `power`, which released daemons do not know.
   */
  async addNode(name, { gateway = false, config, roof = this.roof } = {}) {
    const node = await Node.create(this.machine, name);
    node.statesRoof = roof;
    await node.configure(...this.config, { node: { name, gateway: gateway ? 'yes' : 'no' } }, config);
    if (gateway) {
      node.outside = await Box.create(this.machine, 'outside');
      node.upstream = await addWire(this.machine, [node, 'wan0'], [node.outside, 'eth0']);
      await node.outside.run(['ip', 'address', 'add', `${OUTSIDE}/24`, 'dev', 'eth0']);
      node.bootScript = `ip link set wan0 up; ip address replace ${UPSTREAM_ADDRESS} dev wan0; ip route replace default via ${OUTSIDE}`;
      await node.run(node.bootScript);
    }
    return (this.nodes[name] = node);
  }

  /** Adds a node that has no config, and is started as its service would start it. Its interfaces are yours to add. */
  async addBlankNode(name) {
    const node = await Node.create(this.machine, name);
    node.flags = ['--setup'];
    return (this.nodes[name] = node);
  }

  /** Joins interfaces such as `'shed/eth0'` in one segment, as `wired` mesh interfaces. */
  async addWire(...interfaces) {
    const ends = interfaces.map((each) => this.#find(each));
    const wire = await addWire(this.machine, ...ends);
    for (const [node, name] of ends) await node.configure({ [`interface.${name}`]: { type: 'wired' } });
    this.wires.push(wire);
    return wire;
  }

  /** Gives a node the virtual radio `'shed/wlan0'`; `settings` go in that interface's section. */
  async addRadio(radio, settings = {}) {
    const [node, name] = this.#find(radio);
    node.radios[name] = await this.machine.air.addRadio(node, name);
    const section = `interface.${name}`;
    const roof = {
      node: { placement: 'outdoor', ...node.config.node },
      [section]: {
        ...(node.config.node.gain === undefined && { gain: 0 }),
        power: USUAL_POWER,
        ...node.config[section],
      },
    };
    await node.configure(node.statesRoof ? roof : {}, { [section]: { type: 'radio', ...settings } });
    return node.radios[name];
  }

  radio(radio) {
    const [node, name] = this.#find(radio);
    return node.radios[name];
  }

  /** Lets each pair of radios, such as `['shed/wlan0', 'gate/wlan0']`, hear each other. */
  async addPaths(...pairs) {
    this.#paths.push(...pairs);
    await this.machine.air.connect(...pairs.map((pair) => pair.map((radio) => this.radio(radio))));
  }

  /** Has each of these radios, such as `'shed/wlan0'`, meet radar if it is on one of `channels`. Gives those that did. */
  async radar(channels, radios) {
    const hit = [];
    for (const radio of radios) {
      const [node, name] = this.#find(radio);
      if (!node.radios[name] || !(await node.channelsOf(name)).some((one) => channels.includes(one))) continue;
      await this.machine.air.simulateRadar(node.radios[name]);
      hit.push(radio);
    }
    return hit;
  }

  /** Gives a node `lan0` as its LAN, and returns a box whose `eth0` is on it and has no address yet. */
  async addLanClient(name) {
    const client = await Box.create(this.machine, `${name}-client`);
    await addWire(this.machine, [this.nodes[name], 'lan0'], [client, 'eth0']);
    await this.nodes[name].configure({ 'interface.lan0': { type: 'lan' } });
    return client;
  }

  /** Silently loses everything between two nodes, on wires and on the air. */
  cut(a, b) {
    return this.#between(a, b, 'cut', 'disconnect');
  }

  mend(a, b) {
    return this.#between(a, b, 'mend', 'connect');
  }

  /** Switches on the named nodes, or all. FRR comes first everywhere, so that the daemons start together. */
  async start(names = Object.keys(this.nodes)) {
    const nodes = names.map((name) => this.nodes[name]);
    await Promise.all(nodes.filter((node) => node.config.modules?.routing === 'frr').map((node) => node.startFrr()));
    for (const node of nodes) node.startAgent();
  }

  /** Throws unless each of the named nodes, or all, gets an answer from every other, between their own addresses. */
  async pingAll(names = Object.keys(this.nodes)) {
    const nodes = names.map((name) => this.nodes[name]);
    const addresses = [];
    for (const node of nodes) {
      addresses.push(await node.address());
      if (!addresses.at(-1)) throw new Error(`${node.name} has no address.`);
    }
    if (new Set(addresses).size < addresses.length) throw new Error(`An address is held twice: ${addresses}.`);
    // One node at a time, because a mesh that is not ready fails at the first, and emulated processes are dear.
    for (const [from, node] of nodes.entries()) {
      const targets = addresses.filter((_, to) => to !== from);
      const pings = targets.map(
        (to) => `(ping -nq -c1 -i0.5 -w3 -I ${addresses[from]} ${to} >/dev/null || echo ${to}) &`,
      );
      const silent = (await node.run(`${pings.join('\n')}\nwait`)).split('\n').filter(Boolean);
      const lost = silent.map((address) => `${names[addresses.indexOf(address)]} (${address})`);
      if (lost.length > 0) throw new Error(`${node.name} gets no answer from ${lost.join(', ')}.`);
    }
    return true;
  }

  waitUntilConnected({ names, seconds = 120 } = {}) {
    return this.waitFor('every node to reach every other', () => this.pingAll(names), { seconds, every: 2 });
  }

  /** As `waitFor`, and its error holds every node's log, addresses and routes. */
  waitFor(what, check, options) {
    return waitFor(what, check, { explain: () => (this.#explained ? '' : this.describe()), ...options });
  }

  /** For each node, its kernel's next hop towards `address` as `{radio, to: 'node/radio'}`, or null. */
  async nextHops(address = OUTSIDE) {
    const owners = new Map();
    for (const node of this.all) {
      for (const { dev, address } of await node.addresses()) owners.set(address, `${node.name}/${dev}`);
    }
    const hops = await Promise.all(this.all.map((node) => node.nextHop(address)));
    const named = (hop) =>
      hop && owners.has(hop.via) && hop.dev !== 'lo' ? { radio: hop.dev, to: owners.get(hop.via) } : null;
    return Object.fromEntries(this.all.map((node, index) => [node.name, named(hops[index])]));
  }

  async describe() {
    return (await Promise.all(this.all.map((node) => node.describe()))).join('\n');
  }

  /** Ends every process of its nodes, which leaves the processor to the machine's other meshes. */
  async stop() {
    await Promise.all(this.all.map((node) => node.powerOff()));
  }

  /** Stops it at the end of a vitest test, and first prints its logs if that test failed or LAB_LOGS is set. */
  endWith({ onTestFinished }) {
    onTestFinished(async ({ task }) => {
      if (task.result.state === 'fail' || process.env.LAB_LOGS) console.log(`${task.name}\n${await this.describe()}`);
      await this.stop();
    });
    this.#explained = true;
    return this;
  }

  #find(text) {
    const slash = text.lastIndexOf('/');
    return [this.node(text.slice(0, slash)), text.slice(slash + 1)];
  }

  async #between(a, b, onWire, onAir) {
    const joins = (nodes) => [a, b].every((name) => nodes.includes(this.nodes[name]));
    const wires = this.wires.filter((wire) => joins(wire.ends.map(([node]) => node)));
    const paths = this.#paths.filter((pair) => joins(pair.map((radio) => this.#find(radio)[0])));
    if (wires.length + paths.length === 0) throw new Error(`Nothing joins ${a} and ${b}.`);
    for (const wire of wires) await wire[onWire]();
    if (paths.length > 0) await this.machine.air[onAir](...paths.map((pair) => pair.map((radio) => this.radio(radio))));
  }
}

/**
 * A mesh of wired nodes, not yet started. Each link lists the nodes on one segment, such as `['a', 'b']`; a node's
 * interfaces are eth0, eth1… in the order of its links.
 */
export async function wiredMesh(machine, { links, gateways = [], ...options }) {
  const mesh = new Mesh(machine, options);
  const used = new Map(links.flat().map((name) => [name, 0]));
  for (const name of used.keys()) await mesh.addNode(name, { gateway: gateways.includes(name) });
  for (const link of links) {
    await mesh.addWire(...link.map((name) => `${name}/eth${used.get(name)}`));
    for (const name of link) used.set(name, used.get(name) + 1);
  }
  return mesh;
}
