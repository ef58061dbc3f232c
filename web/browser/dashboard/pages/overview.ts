// The operator's questions, and below them the status page's views, now or at any past time.
import type { NodeView } from '../../../../agent/topology/snapshot.js';
import type { NetworkSummary, NodeRecord, Topology } from '../../../dashboard/types.js';
import { h, patch } from '../../dom.js';
import { mountMesh } from '../../mesh/mount.js';
import { facts, section } from '../../mesh/parts.js';
import { placeOf } from '../../mesh/place.js';
import { createAnswers } from '../answers.js';
import { get } from '../api.js';
import { dateText } from '../format.js';
import { availability, nodeLink } from '../parts.js';
import { currentRoute, hrefOf, type Page, type Shell } from '../route.js';
import { createTimeBar } from '../time-bar.js';

export function overviewPage(shell: Shell, { id: network }: NetworkSummary): Page {
  const host = h('div', { class: 'mesh-host' });
  const notice = h('p', { class: 'notice warn', role: 'status' });
  const timeBar = createTimeBar((at) => (location.hash = hrefOf({ ...currentRoute(), at })));
  const answers = createAnswers(network);
  let shownHash = location.hash;
  let shownPast: number | undefined;

  const views = mountMesh(host, {
    tiles: shell.session.tiles,
    place: placeOf(location.hash),
    nodeExtra: (node) => recordSection(network, node),
    explain: async (node) => {
      if (timeWanted() !== undefined) return ['Only the present plan can be explained.'];
      return (await get<{ lines: string[] }>(`networks/${network}/nodes/${node}/explanation`)).lines;
    },
    onNavigate: (place) => {
      history.pushState(null, '', hrefOf({ page: 'overview', network, at: timeWanted(), ...place }));
      shownHash = location.hash;
    },
  });

  const noticeFor = (at: number | undefined, { snapshot, recordedAt }: Topology): string | null => {
    if (at !== undefined) return snapshot ? null : `The dashboard was not watching on ${dateText(at)}.`;
    const { state, problem } = shell.networks.find(({ id }) => id === network) ?? {};
    if (state === 'following') return null;
    const cause = { paused: 'This network is paused.', unreachable: 'No node answers.', waiting: 'Connecting…' };
    const last = recordedAt ? ` This is how it was on ${dateText(recordedAt)}.` : '';
    return `${cause[state ?? 'waiting']}${last}${problem ? ` (${problem})` : ''}`;
  };

  return {
    element: h('div', { class: 'overview' }, notice, answers.element, timeBar.element, host),
    async refresh() {
      if (location.hash !== shownHash) views.go(placeOf((shownHash = location.hash)));
      const at = timeWanted();
      if (at !== undefined && at === shownPast) return;
      const [topology] = await Promise.all([
        get<Topology>(`networks/${network}/topology${at === undefined ? '' : `?at=${at}`}`),
        at === undefined && answers.refresh(),
      ]);
      if (at !== timeWanted() || !host.isConnected) return;
      shownPast = at;
      // They speak of the present.
      answers.element.hidden = at !== undefined;
      timeBar.show(at, topology);
      patch(notice, noticeFor(at, topology));
      host.hidden = !topology.snapshot;
      if (topology.snapshot) views.update(topology.snapshot);
    },
    destroy: views.destroy,
  };
}

function timeWanted(): number | undefined {
  const { at = '' } = currentRoute();
  return /^\d{1,10}$/.test(at) ? Number(at) : undefined;
}

function recordSection(network: number, { id }: NodeView): HTMLElement {
  const details = h('div');
  get<NodeRecord>(`networks/${network}/nodes/${id}`).then(
    (node) => {
      const { label, place, owner, contact } = node;
      const written = Object.entries({ Name: label, Place: place, Owner: owner, Contact: contact });
      patch(
        details,
        facts({ ...Object.fromEntries(written.filter(([, text]) => text)), '45 days': availability(node) }),
      );
    },
    (error: Error) => patch(details, error.message),
  );
  return section('Record', details, h('p', {}, nodeLink(network, id, 'History and record')));
}
