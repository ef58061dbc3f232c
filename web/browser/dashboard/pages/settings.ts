// Network-wide settings: what is in force, who has applied it, and the form that changes it.
import { describeSettings } from '../../../../agent/settings/describe.js';
import type { Logo, SettingsValues } from '../../../../agent/settings/types.js';
import type { NetworkSummary, PublishResult, SettingsInfo } from '../../../dashboard/types.js';
import { h, patch, type Child } from '../../dom.js';
import { badge, facts, table } from '../../mesh/parts.js';
import { get, send } from '../api.js';
import { confirmed } from '../forms.js';
import { blank, nodeLink, panel, sheet } from '../parts.js';
import type { Page, Shell } from '../route.js';
import { settingsForm } from './settings-form.js';

export function settingsPage({ session }: Shell, { id }: NetworkSummary): Page {
  const path = `networks/${id}/settings`;
  const [inForce, rollout, editor] = [h('div'), h('div'), h('div')];
  const notice = h('p', { class: 'notice warn', role: 'status' });
  const side = h('div', { class: 'stack' }, panel('In force', inForce), panel('Applied by', rollout));
  /** The serial that the form was filled from, and whether it has been typed in since. */
  let draft: { basedOn: number; touched: boolean } | undefined;
  let logo: Logo | null = null;
  editor.addEventListener('input', () => (draft!.touched = true));

  const publish = async (settings: SettingsValues, picture?: string): Promise<string | void> => {
    const post = (force: boolean): Promise<PublishResult> =>
      send('POST', path, { settings, logo: picture, basedOn: draft!.basedOn, force });
    let result = await post(false);
    if (!result.published) {
      const cautions = h(
        'ul',
        {},
        result.cautions.map((caution) => h('li', {}, caution)),
      );
      if (await confirmed('This may be a slip', 'Publish anyway', cautions)) result = await post(true);
    }
    if (!result.published) return undefined;
    draft = { basedOn: result.serial, touched: false };
    await refresh();
    return `Published as settings ${result.serial}`;
  };

  const refresh = async (): Promise<void> => {
    const info = await get<SettingsInfo>(path);
    const { settings, undone } = info;
    const serial = settings?.serial ?? 0;
    logo = settings?.publicWifi?.splash?.logo ?? null;
    patch(notice, undone !== null && `Settings ${undone} cut nodes off, and undid themselves.`);
    patch(
      inForce,
      settings ? facts({ Serial: serial, ...Object.fromEntries(describeSettings(settings)) }) : blank('None yet.'),
      logo && h('img', { class: 'logo', src: `api/${path}/logo/${logo.sha256}`, alt: 'The node gave no logo.' }),
    );
    patch(rollout, rolloutView(id, info));
    if (!info.canPublish) {
      patch(
        editor,
        blank('To publish from here, start the dashboard with ', h('code', {}, '--operator-key FILE'), '.'),
      );
    } else if (!draft || (!draft.touched && (serial > draft.basedOn || undone === draft.basedOn))) {
      draft = { basedOn: serial, touched: false };
      editor.replaceChildren(settingsForm(info, publish, () => logo));
    }
  };

  const body = session.role === 'admin' ? h('div', { class: 'beside' }, panel('Change', editor), side) : side;
  return { element: sheet('Network-wide settings', null, notice, body), refresh };
}

function rolloutView(network: number, { settings, nodes }: SettingsInfo): Child {
  if (!settings) return blank('Nothing to apply.');
  const behind = nodes.filter((node) => !node.applied);
  const applied = nodes.length - behind.length;
  const rows = behind.map(({ id, name, serial, online }) => [
    nodeLink(network, id, name),
    serial || 'none',
    online ? badge('warn', 'waiting') : badge('bad', '✕ down'),
  ]);
  return [
    h('p', { class: 'figure' }, h('b', {}, applied), ` of ${nodes.length} nodes`),
    h('progress', { max: nodes.length, value: applied, 'aria-label': 'Nodes that have applied the settings' }),
    rows.length > 0 && table(['Not yet', 'Has', 'State'], rows),
  ];
}
