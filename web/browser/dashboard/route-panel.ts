// A node's way out, step by step, and the speed test along it.
import type { RouteReport } from '../../dashboard/types.js';
import { stepText, type Step } from '../../model/bottleneck.js';
import { phrase } from '../../model/words.js';
import type { HopSpeed, SpeedTest } from '../../status/speed-types.js';
import { h, patch, type Child } from '../dom.js';
import { badge, table } from '../mesh/parts.js';
import { get, send } from './api.js';
import { bitRateText, latencyText, loadText } from './format.js';
import { form } from './forms.js';
import { panel } from './parts.js';

/** A hop that keeps less than this share of the speed before it is more than noise. */
const CLEAR_FALL = 0.7;

export function routePanel(path: string, mayTest: boolean): { element: HTMLElement; refresh(): Promise<void> } {
  const [steps, results] = [h('div', { class: 'steps' }), h('div', { class: 'speeds' })];
  const test = async (): Promise<string> => {
    patch(results);
    const { hops } = await send<SpeedTest>('POST', `${path}/speed-test`, {});
    patch(results, table(['Download from', 'Speed', 'Round trip'], hops.map(hopRow)));
    if (hops.every(({ speed }) => speed === null)) throw new Error('No hop could be measured.');
    return verdict(hops);
  };
  return {
    element: panel('Route', h('div', { class: 'stack' }, steps, mayTest && form({ 'Test the speed': test }), results)),
    refresh: async () => patch(steps, describe(await get<RouteReport | null>(`${path}/route`))),
  };
}

function describe(report: RouteReport | null): Child {
  if (!report?.bottleneck) {
    const cause = report?.internet.cause;
    return h('p', { class: 'soft' }, cause ? `It has no Internet: ${cause.message}.` : 'Its route is not known now.');
  }
  const { bottleneck, steps, latency } = report;
  const row = (step: Step): Child[] => [
    [step.name, ' ', step.from === bottleneck.from && badge('warn', 'bottleneck')],
    step.houses,
    loadText(step),
  ];
  const delay = latency !== null && `${latencyText(latency)} to its gateway and back`;
  return [h('p', {}, phrase(stepText(bottleneck), delay)), table(['Step', 'Houses', 'Load'], steps.map(row))];
}

function hopRow({ name, speed, latency, problem }: HopSpeed): Child[] {
  return [
    name,
    speed === null ? `Not measured: ${problem}` : bitRateText(speed),
    latency === null ? '–' : latencyText(latency),
  ];
}

function verdict(hops: HopSpeed[]): string {
  const measured = hops.filter(({ speed }) => speed !== null);
  const [worst] = measured
    .slice(1)
    .map((far, index) => ({ near: measured[index], far, kept: far.speed! / measured[index].speed! }))
    .sort((one, other) => one.kept - other.kept);
  const last = measured.at(-1)!;
  const fall =
    worst?.kept < CLEAR_FALL ? ` The speed falls most between ${worst.near.name} and ${worst.far.name}.` : '';
  return `${bitRateText(last.speed!)} from ${last.name}.${fall}`;
}
