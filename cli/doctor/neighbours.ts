import { NoAgentError } from '../../agent/daemon/control/client.js';
import { ok, problem, skipped, warning, type Check } from './finding.js';

export const checkAgent: Check = async ({ snapshot }) => {
  if (snapshot instanceof NoAgentError) {
    return [warning('The agent is not running.', 'Run "systemctl enable --now rooftop", then this command again.')];
  }
  if (snapshot instanceof Error) {
    return [warning(`Cannot ask the agent: ${snapshot.message}.`, 'Its log is in "journalctl -u rooftop".')];
  }
  const troubles = snapshot.warnings
    .filter(({ code, node }) => code === 'node-trouble' && node === snapshot.self)
    .map(({ message }) => warning(`The agent reports: ${message}`, '"journalctl -u rooftop" has more.'));
  return [ok('The agent is running.'), ...troubles];
};

export const checkNeighbours: Check = async ({ snapshot, used }) => {
  if (snapshot instanceof Error) return [skipped('Only a running agent can tell whether neighbours share its key.')];
  const friends = new Set(snapshot.local.neighbours.filter(({ state }) => state === 'up').map(({ node }) => node));
  const strangers = snapshot.warnings.filter(({ code }) => code === 'wrong-key');
  const copyKey = 'run "rooftop init --join" with the join code of a working node, or copy its key into [mesh]';
  if (strangers.length > 0 && friends.size === 0) {
    return [problem('A neighbour is heard, but it has another key.', `On this node, ${copyKey}.`)];
  }
  if (strangers.length > 0) {
    const cure = `If it is yours, then on that node ${copyKey}. If not, give your mesh a domain of its own.`;
    return [warning('A node with another key is heard, besides the neighbours that share this one.', cure)];
  }
  if (friends.size > 0)
    return [ok(`${friends.size} ${friends.size > 1 ? 'neighbours share' : 'neighbour shares'} the key.`)];
  const look = used.radio.length > 0 ? `Aim the antenna with "rooftop aim ${used.radio[0]}"` : 'Check the cable';
  const cure = `${look}, and check that both nodes have the same domain, prefix, port, mode and encryption.`;
  if (snapshot.nodes.find(({ id }) => id === snapshot.self)?.uplink || snapshot.nodes.length > 1) {
    return [warning('No neighbour answers, though one did before.', `Check the power at the far end. ${look}.`)];
  }
  return [warning('No neighbour answers yet; that is normal for the first node, and for the first minute.', cure)];
};
