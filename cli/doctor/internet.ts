import { guardsLine } from '../../agent/config/line.js';
import { lanPortOf } from '../../agent/config/ports.js';
import { Mesh } from '../../web/model/mesh.js';
import { cureFor } from '../status/internet.js';
import { ok, problem, skipped, warning, type Check, type Finding, type Patient } from './finding.js';

export const checkInternet: Check = async ({ snapshot }) => {
  const mesh = snapshot instanceof Error ? null : new Mesh(snapshot);
  const internet = mesh?.node(mesh.snapshot.self)?.internet;
  if (!mesh || !internet) return [skipped('Only a running agent can tell whether this node has Internet.')];
  const { cause, measured } = internet;
  if (!cause) return [ok(measured ? 'This node reaches the Internet.' : 'This node has a route to a working gateway.')];
  // A mesh may be meant to have no gateway, and a new node has not heard of one yet.
  if (!mesh.nodes.some(({ gateway }) => gateway)) return [skipped('No gateway is known, so there is no Internet.')];
  return [(cause.code === 'no-route' ? warning : problem)(`No Internet: ${cause.message}.`, cureFor(cause, mesh))];
};

export const checkPolicy: Check = async (patient) => [...judgePolicy(patient), ...judgeLine(patient)];

function judgeLine({ config, snapshot }: Patient): Finding[] {
  const hasIslands = !(snapshot instanceof Error) && snapshot.links.some(({ tunnel }) => tunnel);
  if (!hasIslands || !config.node.gateway || guardsLine(config)) return [];
  const message = "While a tunnel is down, packets for the other island leave by this gateway's line, unencrypted.";
  return [warning(message, 'Set policy = closed in [firewall].')];
}

function judgePolicy({ config }: Patient): Finding[] {
  const { policy } = config.firewall;
  if (policy === 'closed') return [ok('The firewall is closed.')];
  const exposed = [
    ...(lanPortOf(config) === null ? [] : ['this house']),
    ...(config.node.gateway ? ['the network that this gateway is plugged into'] : []),
  ];
  if (exposed.length === 0) return [ok('The firewall is open, and this node has no house or upstream to guard.')];
  const message = `The firewall is open: every house can reach ${exposed.join(' and ')}.`;
  const cure = 'Set policy = closed in [firewall], or policy = open if that is meant.';
  return [policy === 'open' ? ok(message) : warning(message, cure)];
}
