import uPlot from 'uplot';
import 'uplot/dist/uPlot.min.css';
import { h } from '../dom.js';
import { dateText } from './format.js';
import { blank } from './parts.js';

export interface Line {
  label: string;
  values: (number | null)[];
}

export interface ChartStyle {
  format(value: number): string;
  /** The scale always takes in this much. */
  covers: [number, number];
  /** Fills the area under the first line. */
  filled?: boolean;
  whole?: boolean;
}

/** Legible on light and dark. Dashes tell the lines apart without colour. */
const COLOURS = ['#2f7fe0', '#e0761b'];
const DASHES = [[], [7, 3]];
const HEIGHT = 180;
const dayText = uPlot.fmtDate('{D} {MMM}');
const hourText = uPlot.fmtDate('{HH}:{mm}');

/** A time chart of one or two lines that keeps to its box's width. It says in words what it shows, for those who cannot see it. */
export class Chart {
  readonly element: HTMLElement;
  private readonly box = h('div');
  private readonly summary = h('span', { class: 'soft' });
  private readonly observer = new ResizeObserver(() => this.plot?.setSize(this.size()));
  private plot: uPlot | undefined;

  constructor(
    title: string,
    private readonly style: ChartStyle,
  ) {
    const caption = h('figcaption', {}, h('h3', {}, title), this.summary);
    this.element = h('figure', { class: 'card panel chart', 'aria-label': title }, caption, this.box);
    this.observer.observe(this.box);
  }

  show(time: number[], lines: Line[]): void {
    const known = lines.flatMap(({ values }) => values).filter((value) => value !== null);
    const [least, most] = [Math.min(...known), Math.max(...known)].map(this.style.format);
    this.summary.textContent = known.length === 0 ? '' : least === most ? least : `${least} to ${most}`;
    if (known.length === 0) {
      this.plot?.destroy();
      this.plot = undefined;
      return this.box.replaceChildren(blank('Nothing was measured in this period.'));
    }
    const data: uPlot.AlignedData = [time, ...lines.map(({ values }) => values)];
    if (this.plot) return this.plot.setData(data);
    this.box.replaceChildren();
    this.plot = new uPlot(this.options(lines), data, this.box);
  }

  destroy(): void {
    this.observer.disconnect();
    this.plot?.destroy();
  }

  private size(): { width: number; height: number } {
    return { width: Math.max(200, this.box.clientWidth), height: HEIGHT };
  }

  private options(lines: Line[]): uPlot.Options {
    const { format, covers, filled, whole } = this.style;
    const token = (name: string) => (): string => getComputedStyle(document.body).getPropertyValue(name);
    const axis = { stroke: token('--soft'), font: '11px system-ui, sans-serif', ticks: { show: false } };
    const grid = { stroke: token('--line'), width: 1 };
    const series = lines.map(({ label }, index): uPlot.Series => {
      const stroke = COLOURS[index];
      return {
        label,
        stroke,
        width: 1.5,
        dash: DASHES[index].map((length) => length * devicePixelRatio),
        fill: filled && index === 0 ? `${stroke}22` : undefined,
        points: { show: false, filter: lonePoints, size: 5, fill: stroke },
        value: (_plot, value) => (value === null || value === undefined ? '' : format(value)),
      };
    });
    const steps = whole ? { incrs: [1, 2, 5, 10, 20, 50, 100, 200, 500, 1000, 2000] } : {};
    return {
      ...this.size(),
      // The last label of the time axis may be centred on the right edge.
      padding: [10, 24, 0, 0],
      scales: { y: { range: (_plot, min, max) => [Math.min(covers[0], min), Math.max(covers[1], max)] } },
      cursor: { y: false, drag: { x: false } },
      series: [{ label: '', value: (_plot, time) => (time ? dateText(time) : '') }, ...series],
      axes: [
        { ...axis, grid, size: 28, space: 70, values: (_plot, times) => times.map(tickText) },
        { ...axis, ...steps, grid, size: 72, values: (_plot, values) => values.map(format) },
      ],
    };
  }
}

/** A value between two gaps makes no line, so it gets a dot. */
function lonePoints(plot: uPlot, series: number): number[] {
  const values = [...plot.data[series]];
  const known = (index: number): boolean => (values[index] ?? null) !== null;
  return [...values.keys()].filter((index) => known(index) && !known(index - 1) && !known(index + 1));
}

function tickText(time: number): string {
  const date = new Date(time * 1000);
  return (date.getHours() === 0 && date.getMinutes() === 0 ? dayText : hourText)(date);
}
