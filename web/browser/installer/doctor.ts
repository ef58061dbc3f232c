import type { Finding } from '../../installer/types.js';
import { h, patch, type Child } from '../dom.js';
import { call, describeFailure } from './api.js';
import { button, card, notice, type View } from './parts.js';
import { said, t } from './words.js';

const PATIENCE_SECONDS = 90;

export function doctorView(): View {
  const report = h('div');
  const examine = async (): Promise<void> => {
    patch(report, card(h('p', { role: 'status' }, t('Checking…'))));
    await call<{ findings: Finding[] }>('doctor', {}, PATIENCE_SECONDS).then(
      ({ findings }) => patch(report, describe(findings)),
      (error: unknown) => patch(report, notice('bad', describeFailure(error))),
    );
  };
  void examine();
  return { element: h('div', {}, report, button(t('Check again'), examine, 'wide')) };
}

function describe(findings: Finding[]): Child {
  const those = (...wanted: Finding['status'][]): Finding[] => findings.filter(({ status }) => wanted.includes(status));
  const [faults, rest] = [[...those('problem'), ...those('warning')], those('ok', 'skipped')];
  const lines = (text: string): Child =>
    said(text)
      .split('\n')
      .map((line) => h('p', {}, line));
  const fault = ({ status, message, cure }: Finding): HTMLElement =>
    card(
      h(
        'h2',
        { class: `verdict small ${status === 'problem' ? 'bad' : 'warn'}` },
        status === 'problem' ? t('Problem') : t('Warning'),
      ),
      lines(message),
      cure && h('p', { class: 'cure' }, h('b', {}, t('Cure: ')), said(cure)),
    );
  const passed = rest.map(({ status, message }) => h('li', { class: status }, lines(message)));
  return [
    faults.length > 0 ? faults.map(fault) : card(h('h2', { class: 'verdict good' }, t('Nothing is wrong'))),
    card(h('details', {}, h('summary', {}, t('Other checks: {0}', rest.length)), h('ul', { class: 'checks' }, passed))),
  ];
}
