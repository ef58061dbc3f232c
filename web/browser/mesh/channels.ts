import type { NodeView, RadioView } from '../../../agent/topology/snapshot.js';
import type { Mesh } from '../../model/mesh.js';
import { count, signalText } from '../../model/words.js';
import { h, patch, type Child } from '../dom.js';
import { channelButton, channelTag, colourOf, nodeButton, section, table } from './parts.js';
import type { Scene, View } from './scene.js';
import { percent } from './units.js';

const MOST_CELLS = 100;

interface Member {
  node: NodeView;
  radio: RadioView;
}

/** Who is on each channel, ours and foreign, and the cells on the channel that is picked. */
export function createChannelsView(): View {
  const element = h('div');
  const show = (scene: Scene): void => {
    const members = scene.mesh.nodes.flatMap((node) =>
      node.online ? node.radios.map((radio) => ({ node, radio })) : [],
    );
    patch(element, useOfChannels(scene, members), cellList(scene, members), foreignList(scene));
  };
  return { element, show };
}

function meter(share: number, colour: string): HTMLElement {
  return h('span', { class: 'meter', style: `${colour}; --share: ${Math.round(share * 100)}%` });
}

function useOfChannels({ mesh, channel: picked }: Scene, members: Member[]): Child {
  const allowed = [...new Set([...mesh.channels(), ...members.flatMap(({ radio }) => radio.channels)])];
  if (allowed.length === 0) return h('p', { class: 'empty' }, 'No node has a radio, so no channel is in use.');
  const uses = allowed
    .sort((a, b) => a - b)
    .map((channel) => {
      const own = members.filter(({ radio }) => covers(radio, channel) && radio.state === 'planned');
      return { channel, radios: own.length, cells: new Set(own.map(({ radio }) => radio.cell)).size };
    });
  const most = Math.max(1, ...uses.map(({ radios }) => radios));
  const rows = uses.map(({ channel, radios, cells }) => [
    channelButton(channel, picked),
    h('span', { class: 'whole' }, meter(radios / most, colourOf({ channel })), radios),
    cells,
    busiest(mesh, members, channel),
  ]);
  return table(['Channel', 'Radios', 'Cells', 'Foreign airtime'], rows);
}

function covers(radio: RadioView, channel: number): boolean {
  return (radio.covers ?? [radio.channel]).includes(channel);
}

function busiest(mesh: Mesh, members: Member[], channel: number): Child {
  const shareAt = ({ radio }: Member): number => radio.busy.find((entry) => entry.channel === channel)?.share ?? 0;
  const troubled = members.filter((member) => shareAt(member) > 0).sort((a, b) => shareAt(b) - shareAt(a));
  if (troubled.length === 0) return h('span', { class: 'soft' }, 'none heard');
  const [worst] = troubled;
  const others = troubled.length > 1 && `; ${count(troubled.length - 1, 'more radio')} affected`;
  return [
    meter(shareAt(worst), colourOf()),
    [percent(shareAt(worst)), ' at ', nodeButton(mesh, worst.node.id)],
    h('span', { class: 'soft wide' }, others),
  ];
}

function cellList({ mesh, channel }: Scene, members: Member[]): Child {
  const cells = new Map<string, Member[]>();
  for (const member of members) {
    const { state, cell } = member.radio;
    if (state !== 'planned' || cell === null || (channel !== null && !covers(member.radio, channel))) continue;
    cells.set(cell, [...(cells.get(cell) ?? []), member]);
  }
  const largestFirst = [...cells].sort(([, a], [, b]) => b.length - a.length);
  const rows = largestFirst.slice(0, MOST_CELLS).map(([name, inside]) => {
    const names = inside.map(({ node }, index) => [index > 0 && ', ', nodeButton(mesh, node.id)]);
    return [name, channelTag(inside[0].radio), names];
  });
  return section(
    channel === null ? 'Cells' : `Cells on channel ${channel}`,
    rows.length > 0 ? table(['Name', 'Channel', 'Nodes'], rows) : h('p', { class: 'empty' }, 'None.'),
    cells.size > MOST_CELLS &&
      h('p', { class: 'empty' }, `The largest ${MOST_CELLS} of ${cells.size}. Pick a channel.`),
  );
}

function foreignList({ mesh }: Scene): Child {
  const rows = mesh.snapshot.local.foreign.map(({ essid, bssid, channel, signal, radio }) => [
    h('span', { class: 'essid', title: bssid }, essid || '(hidden)'),
    channelTag({ channel }),
    signalText(signal),
    radio,
  ]);
  return section(
    `Foreign networks that ${mesh.nameOf(mesh.snapshot.self)} hears`,
    rows.length > 0 ? table(['Name', 'Channel', 'Signal', 'Radio'], rows) : h('p', { class: 'empty' }, 'None.'),
  );
}
