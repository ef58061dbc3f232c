import type { Cause } from '../../web/model/internet.js';
import type { Mesh } from '../../web/model/mesh.js';

const CURES: Record<Cause['code'], (name: string) => string> = {
  'node-down': (name) => `Check the power of ${name}, and then its antenna.`,
  'line-down': (name) => `Check the router that ${name} is plugged into, and its line.`,
  'not-forwarding': (name) => `Run "rooftop doctor" on ${name}.`,
  'no-gateway': () => 'If the network has none yet, set "gateway = yes" on a node with Internet.',
  'no-route': () => 'Wait a minute for the plan.',
  'no-answer': (name) => `Run "rooftop doctor" on ${name}, and on the next node towards its gateway.`,
};

export function cureFor({ code, node }: Cause, mesh: Mesh): string {
  return CURES[code](node === null ? '' : mesh.nameOf(node));
}
