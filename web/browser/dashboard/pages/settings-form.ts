import { commonLimit } from '../../../../agent/settings/limits.js';
import { readSshKeys } from '../../../../agent/settings/ssh-keys.js';
import type { Logo, SettingsValues } from '../../../../agent/settings/types.js';
import type { SettingsInfo } from '../../../dashboard/types.js';
import { h, type Attributes } from '../../dom.js';
import { entriesOf, field, form, input, row, textArea } from '../forms.js';
import { readLimit, writeLimit } from './limit-field.js';
import { publicWifiFields } from './public-wifi-form.js';

type Pair = [string, string];

const END = { list: 'ends', placeholder: 'node or node/radio' };

export function settingsForm(
  { settings, nodes, radios }: SettingsInfo,
  publish: (settings: SettingsValues, logo?: string) => Promise<string | void>,
  logoInForce: () => Logo | null,
): HTMLElement {
  const channels = input(settings?.channels.join(', '), { placeholder: 'any' });
  const dns = input(settings?.dns.join(', '), { placeholder: 'default' });
  const lanLimit = input(writeLimit(commonLimit(settings)).replace(/^none$/, ''), { placeholder: 'none' });
  const limited = (settings?.houseLimits ?? []).map((own): Pair => [own.node, writeLimit(own)]);
  const houses = pairList('Limits of single houses', 'Give a house its own limit', limited, [
    { 'aria-label': 'House', list: 'houses', placeholder: 'node' },
    { 'aria-label': 'Its limit', placeholder: 'down/up, or none' },
  ]);
  const pinned = (settings?.pins ?? []).map(({ radio, channel }): Pair => [radio, String(channel)]);
  const pins = pairList('Pinned radios', 'Pin a radio', pinned, [
    { 'aria-label': 'Radio', list: 'radios', placeholder: 'node/radio' },
    { 'aria-label': 'Channel', type: 'number', placeholder: 'channel' },
  ]);
  const ends = [
    { 'aria-label': 'One end', ...END },
    { 'aria-label': 'Other end', ...END },
  ];
  const prefer = pairList('Preferred links', 'Prefer a link', settings?.prefer ?? [], ends);
  const block = pairList('Blocked links', 'Block a link', settings?.block ?? [], ends);
  const sshKeys = textArea(settings?.sshKeys?.join('\n') ?? '', 4);
  // A browser may send what it checks for spelling to a server.
  Object.assign(sshKeys, { wrap: 'off', spellcheck: false });
  const publicWifi = publicWifiFields(settings?.publicWifi, logoInForce);

  const read = (): SettingsValues => ({
    channels: entriesOf(channels).map((text) => (/^\d+$/.test(text) ? Number(text) : notAChannel(text))),
    dns: entriesOf(dns),
    ...limitsOf(lanLimit.value),
    houseLimits: houses.read().map(([node, limit]) => ({ node, ...readLimit(limit) })),
    pins: pins.read().map(([radio, channel]) => ({ radio, channel: Number(channel) })),
    prefer: prefer.read(),
    block: block.read(),
    sshKeys: readSshKeys(sshKeys.value),
    publicWifi: publicWifi.read(),
  });
  return form(
    { 'Sign and publish': async () => publish(read(), await publicWifi.readLogo()) },
    field('Allowed channels', channels, 'Plans use only these, for example 1, 6, 11, 36, 40.'),
    row(
      field('DNS servers', dns, "For the LANs' DNS caches."),
      field('Limit per LAN', lanLimit, 'In Mbit/s: 20, or 20/5 for down and up.'),
    ),
    [houses.element, pins.element, prefer.element, block.element],
    field(
      "Operators' SSH keys",
      sshKeys,
      'Paste each .pub file on a line of its own, and delete a line to withdraw that key. They log in as root on the nodes that allow it.',
    ),
    publicWifi.element,
    suggestions(
      'houses',
      nodes.map(({ name }) => name),
    ),
    suggestions('radios', radios),
    suggestions('ends', [...nodes.map(({ name }) => name), ...radios]),
    h(
      'p',
      { class: 'soft' },
      'Nodes that are off get the settings when they return. A change that cuts nodes off undoes itself.',
    ),
  );
}

function limitsOf(text: string): Pick<SettingsValues, 'lanLimit' | 'lanLimitUp'> {
  const { down, up } = readLimit(text);
  return { lanLimit: down, lanLimitUp: up };
}

function notAChannel(text: string): never {
  throw new Error(`"${text}" is not a channel. List each by its number.`);
}

function suggestions(id: string, values: string[]): HTMLElement {
  return h(
    'datalist',
    { id },
    values.map((value) => h('option', { value })),
  );
}

/** Rows of two inputs, which can be added and removed. */
function pairList(
  title: string,
  adding: string,
  pairs: Pair[],
  inputs: Attributes[],
): { element: HTMLElement; read(): Pair[] } {
  const rows = h('div', { class: 'pairs' });
  const add = h('button', { type: 'button', class: 'button' }, `+ ${adding}`);
  const addRow = (pair: Pair): HTMLElement => {
    const remove = h('button', { type: 'button', class: 'button' }, 'Remove');
    const element = h(
      'div',
      {},
      pair.map((text, index) => input(text, { ...inputs[index], required: true })),
      remove,
    );
    remove.onclick = () => {
      element.remove();
      add.focus();
      rows.dispatchEvent(new Event('input', { bubbles: true }));
    };
    return rows.appendChild(element);
  };
  pairs.forEach(addRow);
  add.onclick = () => addRow(['', '']).querySelector('input')!.focus();
  return {
    element: h('fieldset', {}, h('legend', {}, title), rows, add),
    read: () =>
      [...rows.children].map((each) => [...each.querySelectorAll('input')].map(({ value }) => value.trim()) as Pair),
  };
}
