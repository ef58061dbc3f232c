import type { NodeNetwork } from '../../../agent/protocol/io.js';
import type { Scenario } from '../../../simulator/scenario/scenario.js';
import { siteOf, start } from './sites.js';

/**
 * A simulation whose nodes run no agent, so that a test can do the configuring. Each of `lines` is a cell of two radios
 * with its own /31. Node number N, from 0, has the router ID 10.255.0.N.
 */
export async function bareSite(lines: string[], extra: Partial<Scenario> = {}, options = {}) {
  const mesh = await start(siteOf(lines, extra), options);
  for (const host of mesh.hosts) host.startAgent = () => {};
  const card = (radio: string) => {
    const [node, slot] = radio.split('/');
    return mesh.host(node).cards.find(({ name }) => name === `wlan${slot}`)!;
  };
  /** As an agent does, it replaces the config and never edits one. */
  const configure = (node: string, change: Partial<NodeNetwork>) => {
    mesh.host(node).network = { ...mesh.host(node).network!, ...change };
    mesh.stir();
  };
  const configureRadio = (radio: string, change: object) => {
    const node = radio.split('/')[0];
    const { interfaces } = mesh.host(node).network!;
    configure(node, {
      interfaces: interfaces.map((one) => (one.name === card(radio).name ? { ...one, ...change } : one)),
    });
  };
  const join = (radio: string, cell: string | null, channel = 36) => {
    mesh.air.place(card(radio), cell === null ? null : { cell, channel });
    mesh.stir();
  };

  mesh.hosts.forEach(({ name, config }, node) => {
    const lan = { interface: null, address: `10.128.${node}.1/24` };
    configure(name, { name, routerId: `10.255.0.${node}`, lan, offersDefault: config.node.gateway, interfaces: [] });
  });
  lines.forEach((line, index) => {
    const cell = `cell-${index}`;
    line.split(' ', 2).forEach((radio, side) => {
      const node = radio.split('/')[0];
      const numbers = { address: `10.64.${index}.${side}/31`, peers: [`10.64.${index}.${1 - side}`] };
      const added = { name: card(radio).name, cell, wired: false, multipoint: false, cost: 10, ...numbers };
      configure(node, { interfaces: [...mesh.host(node).network!.interfaces, added] });
      join(radio, cell);
    });
  });

  return Object.assign(mesh, {
    card,
    configure,
    configureRadio,
    join,
    watchAll() {
      for (const line of lines) for (const radio of line.split(' ', 2)) configureRadio(radio, { watched: true });
    },
    /** The seconds until a node's next hop is `parent`, or null if that takes over a minute. */
    async secondsUntil(node: string, parent: string | null) {
      for (let waited = 0.25; waited <= 60; waited += 0.25) {
        await mesh.wait(0.25);
        if (mesh.parentOf(node) === parent) return waited;
      }
      return null;
    },
  });
}
