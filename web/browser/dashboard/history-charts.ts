// The charts of a node or of a whole network, and the buttons that choose their period.
import type { History, LinkHistory } from '../../dashboard/types.js';
import { signalText } from '../../model/words.js';
import { h, patch } from '../dom.js';
import { percent } from '../mesh/units.js';
import { get } from './api.js';
import { Chart, type ChartStyle, type Line } from './chart.js';
import { bitRateText } from './format.js';
import { field } from './forms.js';
import { currentRoute, hrefOf } from './route.js';

const PERIODS = { 3: '3 hours', 24: '24 hours', 168: '7 days', 1080: '45 days' };
/** The finest history has a point every five minutes, so there is no hurry. */
const REFRESH_MS = 30_000;
const FEWEST_POINTS = 12;

const SHARE: ChartStyle = { format: (share) => percent(share)!, covers: [0, 1] };
const TRAFFIC: ChartStyle = { format: bitRateText, covers: [0, 1000], filled: true };
const SIGNAL: ChartStyle = { format: (signal) => signalText(signal)!, covers: [-85, -55] };
const COUNT: ChartStyle = {
  format: (count) => String(Math.round(count * 10) / 10),
  covers: [0, 1],
  filled: true,
  whole: true,
};

interface ChartPlan {
  title: string;
  style: ChartStyle;
  /** Whether it shows one link, which the reader picks. */
  ofLink?: boolean;
  /** Whether it is left out while it has nothing but zeros. */
  optional?: boolean;
  lines(history: History, link: LinkHistory | undefined): Record<string, Line['values']>;
}

const online: ChartPlan['lines'] = (history) => ({ 'With Internet': history.internet, 'In reach': history.online });
const traffic: ChartPlan['lines'] = ({ received, sent }) => ({ Received: received, Sent: sent });

const CLIENT_CHARTS: ChartPlan[] = [
  {
    title: 'Devices',
    style: COUNT,
    optional: true,
    lines: ({ devices, guests }) => ({ Houses: devices, Guests: guests }),
  },
  {
    title: 'Guest traffic',
    style: TRAFFIC,
    optional: true,
    lines: ({ guestsDown, guestsUp }) => ({ Down: guestsDown, Up: guestsUp }),
  },
];

export const NODE_CHARTS: ChartPlan[] = [
  { title: 'Availability', style: { ...SHARE, filled: true }, lines: online },
  { title: 'Traffic', style: TRAFFIC, lines: traffic },
  ...CLIENT_CHARTS,
  {
    title: 'Signal',
    style: SIGNAL,
    ofLink: true,
    lines: (_, link) => ({ Mean: link?.signal ?? [], Weakest: link?.worstSignal ?? [] }),
  },
  { title: 'Hellos delivered', style: SHARE, ofLink: true, lines: (_, link) => ({ Delivered: link?.delivery ?? [] }) },
];

export const NETWORK_CHARTS: ChartPlan[] = [
  { title: 'Nodes online', style: COUNT, lines: online },
  { title: 'Traffic at the gateways', style: TRAFFIC, lines: traffic },
  ...CLIENT_CHARTS,
];

export interface HistoryCharts {
  periods: HTMLElement;
  charts: HTMLElement[];
  refresh(): Promise<void>;
  destroy(): void;
}

export function historyCharts(path: string, plans: ChartPlan[]): HistoryCharts {
  const charts = plans.map(({ title, style }) => new Chart(title, style));
  const buttons = Object.entries(PERIODS).map(([hours, title]) =>
    h('button', { class: 'button', value: hours }, title),
  );
  for (const button of buttons)
    button.onclick = () => (location.hash = hrefOf({ ...currentRoute(), hours: button.value }));
  const wanted = (): string => Object.keys(PERIODS).find((hours) => hours === currentRoute().hours) ?? '24';
  let shown = { hours: '', at: 0 };
  let destroyed = false;

  const picker = h('select');
  const pickerField = field('Link', picker);
  pickerField.classList.add('link-picker');
  const draw = (history: History): void => {
    const link = history.links.find((each) => linkName(each) === picker.value) ?? history.links.at(0);
    patch(
      picker,
      history.links.map((each) => h('option', { value: linkName(each) }, linkName(each))),
    );
    picker.value = link ? linkName(link) : '';
    picker.onchange = () => draw(history);
    pickerField.hidden = !link;
    // A dashboard that is only an hour old would otherwise draw all that it has in the last few pixels.
    const watchedFrom = history.online.findIndex((value) => value !== null);
    const first = Math.max(0, Math.min(watchedFrom, history.time.length - FEWEST_POINTS));
    charts.forEach((chart, index) => {
      const lines = Object.entries(plans[index].lines(history, link));
      chart.element.hidden = Boolean(plans[index].optional) && !lines.some(([, values]) => values.some(Boolean));
      chart.show(
        history.time.slice(first),
        lines.map(([label, values]) => ({ label, values: values.slice(first) })),
      );
    });
  };

  charts.forEach(({ element }, index) => (element.hidden = Boolean(plans[index].optional)));
  const firstOfLink = plans.findIndex((plan) => plan.ofLink);
  return {
    periods: h('div', { class: 'segments', role: 'group', 'aria-label': 'Period' }, buttons),
    charts: charts.flatMap(({ element }, index) => (index === firstOfLink ? [pickerField, element] : [element])),
    async refresh() {
      const hours = wanted();
      for (const button of buttons) button.ariaPressed = String(button.value === hours);
      if (hours === shown.hours && Date.now() - shown.at < REFRESH_MS) return;
      const history = await get<History>(`${path}/history?hours=${hours}`);
      if (destroyed || hours !== wanted()) return;
      shown = { hours, at: Date.now() };
      draw(history);
    },
    destroy() {
      destroyed = true;
      for (const chart of charts) chart.destroy();
    },
  };
}

function linkName({ radio, peerName, peerRadio }: LinkHistory): string {
  return `${radio} – ${peerName}/${peerRadio}`;
}
