// Setting nodes up as an operator would, each with its own identity.

/** Where the first node keeps the operator's key. */
export const OPERATOR_KEY = '/etc/rooftop/operator.key';

/** Runs `rooftop init` over the config that the lab wrote, with the same cables and LAN. */
export async function init(node, ...flags) {
  const ports = Object.entries(node.config).flatMap(([section, { type }]) =>
    type === 'wired' || type === 'lan' ? [`--${type}`, section.replace('interface.', '')] : [],
  );
  const gain = Object.keys(node.radios).length > 0 ? ['--gain', 0] : [];
  return JSON.parse(await node.rooftop('init', '--force', '--json', '--name', node.name, ...ports, ...gain, ...flags));
}

/** Runs one of the operator's commands on the node that has the key. */
export async function order(node, ...args) {
  return JSON.parse(await node.rooftop(...args, '--key', OPERATOR_KEY, '--json'));
}

/** Starts a network on the mesh's first node, as its gateway and with these flags, and invites all the others. */
export async function enrol(mesh, ...flags) {
  const [first, ...others] = mesh.all;
  await init(first, '--gateway', '--operator-key', OPERATOR_KEY, ...flags);
  for (const node of others) await init(node, '--join', (await order(first, 'invite', node.name)).code);
}
