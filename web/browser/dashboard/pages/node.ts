// One node: its route, its charts and its record.
import type { ClientReport, NetworkSummary, NodeDetails, NodeRecord } from '../../../dashboard/types.js';
import { h, patch } from '../../dom.js';
import { deviceFacts } from '../../mesh/devices.js';
import { facts } from '../../mesh/parts.js';
import { get, send } from '../api.js';
import { ageText, dateText } from '../format.js';
import { confirmed, field, form, input, numberOf, row, textArea } from '../forms.js';
import { historyCharts, NODE_CHARTS } from '../history-charts.js';
import { availability, nodeState, panel, sheet } from '../parts.js';
import { currentRoute, hrefOf, type Page, type Shell } from '../route.js';
import { routePanel } from '../route-panel.js';
import { identityPanel } from './members.js';

export function nodePage({ session }: Shell, network: NetworkSummary): Page {
  const id = currentRoute().node ?? '';
  const path = `networks/${network.id}/nodes/${encodeURIComponent(id)}`;
  const history = historyCharts(path, NODE_CHARTS);
  const route = routePanel(path, session.role === 'admin');
  const [state, summary, record] = [h('span'), h('div'), h('div')];
  const devices = h('div');
  const devicesPanel = Object.assign(panel('Devices', devices), { hidden: true });
  const forget = async (): Promise<void> => {
    const warning = h('p', {}, 'Its record, history, outages and usage are deleted for good.');
    if (!(await confirmed('Forget this node?', 'Forget', warning))) return;
    await send('DELETE', path);
    location.hash = hrefOf({ page: 'nodes', network: network.id });
  };
  const forgetting = session.role === 'admin' && panel('Out of service', form({ 'Forget this node': forget }));
  if (forgetting) forgetting.hidden = true;
  const identity = session.role === 'admin' ? identityPanel(network.id, () => showRecord()) : null;
  const onGraph = h('a', { href: hrefOf({ page: 'overview', network: network.id, node: id }) }, 'Show in the mesh');
  const element = sheet(
    '',
    [state, history.periods],
    h(
      'div',
      { class: 'beside' },
      h('div', { class: 'stack' }, route.element, history.charts),
      h(
        'div',
        { class: 'stack' },
        panel('Summary', summary, h('p', {}, onGraph)),
        devicesPanel,
        identity?.element,
        panel('Record', record),
        forgetting,
      ),
    ),
  );

  const showRecord = async (): Promise<void> => {
    const node = await get<NodeRecord>(path);
    patch(element.querySelector('h2')!, node.name);
    patch(state, nodeState(node));
    if (forgetting) forgetting.hidden = !node.retired && !node.revoked;
    patch(
      summary,
      facts({
        [node.online ? 'Seen up since' : node.revoked ? 'Revoked since' : 'Down since']: dateText(node.since),
        'No Internet': node.cause,
        'First seen': dateText(node.firstSeen),
        '45 days': availability(node),
        Id: node.id,
      }),
    );
    if (session.role !== 'admin') patch(record, facts({ Name: node.label || '–', Place: node.place || '–' }));
    else if (!record.firstChild)
      record.append(recordForm(node, (details) => send('PUT', path, details).then(showRecord)));
    await identity?.show(node);
  };
  const showDevices = async (): Promise<void> => {
    const [node] = (await get<ClientReport>(`networks/${network.id}/clients?node=${encodeURIComponent(id)}`)).nodes;
    devicesPanel.hidden = !node;
    patch(
      devices,
      node && [deviceFacts(node.clients, node), h('p', { class: 'soft' }, `Read ${ageText(node.time)} ago.`)],
    );
  };
  return {
    element,
    refresh: async () => void (await Promise.all([showRecord(), showDevices(), route.refresh(), history.refresh()])),
    destroy: history.destroy,
  };
}

function recordForm(node: NodeRecord, save: (details: NodeDetails) => Promise<void>): HTMLElement {
  const [label, place, owner, contact] = [node.label, node.place, node.owner, node.contact].map((text) => input(text));
  const lat = input(node.lat, { type: 'number', step: 'any', min: -90, max: 90 });
  const lon = input(node.lon, { type: 'number', step: 'any', min: -180, max: 180 });
  const notes = textArea(node.notes ?? '', 3);
  const retired = h('input', { type: 'checkbox', checked: node.retired });
  const Save = async (): Promise<string> => {
    await save({
      label: label.value,
      place: place.value,
      lat: numberOf(lat),
      lon: numberOf(lon),
      owner: owner.value,
      contact: contact.value,
      notes: notes.value,
      retired: retired.checked,
    });
    return 'Saved';
  };
  return form(
    { Save },
    field('Name', label),
    field('Place', place),
    row(field('Latitude', lat), field('Longitude', lon)),
    field('Owner', owner),
    field('Contact', contact),
    field('Notes', notes, 'Only administrators see the owner, contact and notes.'),
    field('Retired', retired, 'A retired node raises no alerts.'),
  );
}
