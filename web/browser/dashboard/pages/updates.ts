// Each node's version, and how far a rollout has come.
import {
  headline,
  phaseText,
  progressOf,
  type NodeProgress,
  type Progress,
} from '../../../../agent/updates/progress.js';
import type { NetworkSummary, Topology } from '../../../dashboard/types.js';
import { count } from '../../../model/words.js';
import { h, patch, type Child } from '../../dom.js';
import { badge, facts, table } from '../../mesh/parts.js';
import { get } from '../api.js';
import { blank, nodeLink, panel, sheet } from '../parts.js';
import type { Page, Shell } from '../route.js';

const TONES: Record<string, Parameters<typeof badge>[0]> = {
  updated: 'good',
  installing: 'warn',
  trial: 'warn',
  unable: 'warn',
  failed: 'bad',
};

export function updatesPage(_: Shell, { id }: NetworkSummary): Page {
  const body = h('div', { class: 'stack' });
  return {
    element: sheet('Updates', null, body),
    async refresh() {
      const { snapshot } = await get<Topology>(`networks/${id}/topology`);
      patch(body, snapshot ? view(id, progressOf(snapshot)) : blank('The network has not answered yet.'));
    },
  };
}

function view(network: number, progress: Progress): Child {
  const { state, nodes } = progress;
  const versions = [...new Set(nodes.map(({ running }) => running))].map((version) => [
    version || 'unknown',
    count(nodes.filter(({ running }) => running === version).length, 'node'),
  ]);
  const updated = nodes.filter(({ phase }) => phase === 'updated').length;
  const rolling = state !== 'none' && state !== 'cancelled';
  const stateOf = (node: NodeProgress): Child => [
    badge(TONES[node.phase ?? ''] ?? 'plain', phaseText(node)),
    node.note && h('small', {}, node.note),
  ];
  const rows = nodes.map((node) => [
    [nodeLink(network, node.id, node.name), !node.online && h('small', {}, 'down')],
    node.running,
    ...(rolling ? [node.stage === 1 ? 'test' : node.stage, stateOf(node)] : []),
  ]);
  return [
    panel(
      'Rollout',
      h('p', { class: state === 'halted' && 'notice bad', role: 'status' }, headline(progress)),
      rolling && h('progress', { max: nodes.length, value: updated, 'aria-label': 'Nodes that run the release' }),
      facts(Object.fromEntries(versions)),
      h(
        'p',
        { class: 'soft' },
        'To roll a release out, or to try again, use ',
        h('code', {}, 'rooftop update publish'),
        '.',
      ),
    ),
    h('div', { class: 'card records rollout' }, table(['Node', 'Runs', ...(rolling ? ['Stage', 'State'] : [])], rows)),
  ];
}
