import { isCutOff } from '../../model/internet.js';
import type { Mesh } from '../../model/mesh.js';
import { h, type Child } from '../dom.js';
import { badge, type Tone } from './parts.js';

/** The four numbers that say at a glance whether all is well. */
export function figures({ nodes, links, snapshot }: Mesh): Child {
  const gateways = nodes.filter((node) => node.gateway);
  const working = gateways.filter((node) => node.online && node.upstream).length;
  const online = nodes.filter((node) => node.online).length;
  const [poor, down] = ['poor', 'down'].map((state) => links.filter((link) => link.state === state).length);
  const flag = (tone: Tone, amount: number, words: string): Child => amount > 0 && badge(tone, `${amount} ${words}`);
  const cutOff = flag('bad', nodes.filter(isCutOff).length, 'without Internet');
  return [
    figure('Nodes online', online, nodes.length, flag('bad', nodes.length - online, 'lost'), cutOff),
    figure('Gateways working', working, gateways.length, flag('warn', gateways.length - working, 'out')),
    figure('Links up', links.length - down, links.length, flag('warn', poor, 'poor'), flag('bad', down, 'down')),
    figure('Warnings', snapshot.warnings.length, null),
  ];
}

function figure(title: string, amount: number, of: number | null, ...flags: Child[]): HTMLElement {
  const whole = of !== null && h('span', { class: 'soft' }, ` of ${of}`);
  return h('div', { class: 'card' }, h('dt', {}, title), h('dd', {}, h('span', {}, h('b', {}, amount), whole), flags));
}
