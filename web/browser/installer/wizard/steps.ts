import { codeIn } from '../../../../text/page-name.js';
import type { Door, Form, Questions } from '../../../installer/types.js';
import { h, patch, type Child } from '../../dom.js';
import { notice } from '../parts.js';
import { joinCodeCard, keyCard } from '../secrets.js';
import { t } from '../words.js';
import type { Fields, Options } from './fields.js';
import { readPhoto } from './photo.js';

export interface Step {
  title: string;
  /** The `key` and `grant` of the questions are those of the set-up in hand. */
  draw(fields: Fields, questions: Questions, door: Door): Child;
}

export function stepsFor({ radios }: Questions, form: Form): Step[] {
  return [
    { title: t('The network'), draw: network },
    ...(makesKey(form) ? [{ title: t("The operator's key"), draw: operatorKey }] : []),
    { title: t('This node'), draw: node },
    ...(radios.length > 0 ? [{ title: t('Antennas'), draw: antennas }] : []),
    ...(radios.some((radio) => form[`gain.${radio}`] === 'access') ? [{ title: t('Wi-Fi'), draw: wifi }] : []),
    { title: t('Cables'), draw: cables },
    { title: t('Password'), draw: password },
  ];
}

export function sharedCodeCard(code: string): Child {
  return joinCodeCard(
    code,
    t('Every other node needs this code. Whoever has it can join, so keep it as you would a password.'),
  );
}

export function makesKey({ network, keys }: Form): boolean {
  return network === 'new' && keys === 'own';
}

/** A fold stays open while one of its fields is at fault, or has an answer. */
function more(title: string, fields: Fields, names: string[], content: Child): HTMLElement {
  return h('details', { open: names.some((name) => fields.form[name]) }, h('summary', {}, title), content);
}

function network(fields: Fields, { configured, code, routings }: Questions): Child {
  const ways: Options = [
    ['join', configured ? t('Join another network') : t('Join a network')],
    ['new', t('Start a new network')],
  ];
  if (configured) ways.unshift(['keep', t('Stay in its network')]);
  const way = fields.form.network;
  const usual: Options[number] = ['', t('Let Rooftop choose')];
  return [
    fields.choice('network', t('What is this node to do?'), ways),
    code && way === 'keep' && h('details', {}, h('summary', {}, t('Show the join code')), sharedCodeCard(code)),
    configured && !code && way === 'keep' && h('a', { class: 'button wide', href: '#invite' }, t('Add another node')),
    configured &&
      way !== 'keep' &&
      notice(
        'warn',
        t('It will leave its network, and its settings start afresh. A copy of the old ones stays on the node.'),
      ),
    way === 'join' && [
      fields.lines(
        'code',
        t('Join code'),
        t("Paste it, or point this phone's camera at its QR code and open the link."),
      ),
      photoButton(fields),
    ],
    way === 'new' &&
      fields.choice(
        'keys',
        t('How do its nodes know each other?'),
        [
          ['own', t('Each has its own identity (recommended)')],
          ['shared', t('All share one key')],
        ],
        fields.form.keys === 'own'
          ? t('Each node needs its own join code, and a stolen one can be shut out.')
          : t('One join code serves every node, and none can be shut out alone.'),
      ),
    way === 'new' &&
      more(
        t('More settings'),
        fields,
        ['domain', 'pool', 'channels', 'encryption', 'routing'],
        [
          fields.text('domain', t('Short name of the network'), t('Leave it empty for a random one.')),
          fields.text('pool', t('Its addresses'), undefined, { placeholder: '10.0.0.0/8' }),
          fields.text('channels', t('Its channels'), t('Leave it empty for all that are lawful.'), {
            placeholder: '1, 6, 149-165',
          }),
          fields.list('encryption', t('Encrypt the radio links'), [usual, ['sae', t('Yes')], ['none', t('No')]]),
          fields.list('routing', t('Routing'), [usual, ...routings.map((name): Options[number] => [name, name])]),
        ],
      ),
  ];
}

/** It comes before the save, so that no node ever trusts a key that a dropped connection has lost. */
function operatorKey(fields: Fields, { key }: Questions): Child {
  fields.form.key = key.text;
  const kept = h('input', { type: 'checkbox', id: 'kept', checked: fields.form.kept === 'yes' });
  kept.onchange = () => ((fields.form.kept = kept.checked ? 'yes' : ''), fields.redraw());
  return [
    h(
      'p',
      {},
      t(
        'You need this key to add a node or to shut one out. The node keeps no copy, so nobody can give it to you again.',
      ),
    ),
    keyCard(key),
    fields.notes('key'),
    h(
      'p',
      {},
      t(
        'Whoever has it rules the network. Keep it in a password manager, with a second copy away from this phone, and leave it on no roof.',
      ),
    ),
    h(
      'p',
      { class: 'soft' },
      t("If nothing is downloaded, copy the text, or open this page in the phone's own browser."),
    ),
    h('label', { class: 'tick option' }, kept, t('I have kept the key in a safe place')),
    fields.notes('kept'),
  ];
}

function photoButton(fields: Fields): Child {
  const [input, outcome] = [h('input', { type: 'file', accept: 'image/*' }), h('div')];
  input.onchange = async () => {
    const text = input.files?.[0] && (await readPhoto(input.files[0]));
    input.value = '';
    if (!text)
      return patch(outcome, notice('bad', t('No QR code could be read. Take the photo closer, and straight on.')));
    fields.form.code = codeIn(text);
    fields.redraw();
  };
  return [h('label', { class: 'button wide photo' }, input, t('Take a photo of the QR code')), outcome];
}

function node(fields: Fields, { countries, grant }: Questions): Child {
  const { lang } = document.documentElement;
  const names = new Intl.DisplayNames(lang, { type: 'region' });
  const options = countries.map((code): Options[number] => [code, names.of(code) ?? code]);
  options.sort((a, b) => a[1].localeCompare(b[1], lang)).unshift(['', '']);
  return [
    grant
      ? fields.text('name', t('Name'), t('The join code gives the name. For another, ask for a new code.'), {
          readonly: true,
        })
      : fields.text('name', t('Name'), t('Others see it on the map, so name the place: woolshed, north ridge.')),
    fields.list('country', t('Country'), options, t('It decides which channels and power are lawful.')),
    more(
      t('Place and notes'),
      fields,
      ['location', 'role', 'description'],
      [
        fields.text('location', t('Latitude and longitude'), t('Copy them from a map app.'), {
          placeholder: '-37.8951, 175.2073',
        }),
        fields.text('role', t('Role'), t('Such as house or relay.')),
        fields.text('description', t('Note for the operator')),
      ],
    ),
  ];
}

function antennas(fields: Fields, { radios }: Questions): Child {
  const antenna = (radio: string): Child => {
    const name = `gain.${radio}`;
    const tick = (use: string, words: string): Child => {
      const box = h('input', { type: 'checkbox', id: `${use}.${radio}`, checked: fields.form[name] === use });
      box.onchange = () => ((fields.form[name] = box.checked ? use : ''), fields.redraw());
      return h('label', { class: 'tick' }, box, words);
    };
    return h('div', { class: 'antenna' }, [
      ['access', 'ignore'].includes(fields.form[name])
        ? fields.notes(name)
        : fields.text(name, t('Gain of the antenna on {0}, in dBi', radio), undefined, { inputmode: 'decimal' }),
      tick('access', t("{0} is for the house's Wi-Fi", radio)),
      tick('ignore', t('{0} is not to be used', radio)),
    ]);
  };
  return [
    fields.choice('placement', t('Where are the antennas?'), [
      ['outdoor', t('Outdoors')],
      ['indoor', t('Indoors')],
    ]),
    h('p', {}, t("Read each antenna's gain off its label. The node needs it to keep its power lawful.")),
    radios.map(antenna),
  ];
}

function wifi(fields: Fields, { configured }: Questions): Child {
  fields.form['wifi.name'] ||= fields.form.name;
  return [
    fields.text('wifi.name', t('Name of the Wi-Fi'), t('Phones list it under this name.')),
    fields.text(
      'wifi.passphrase',
      t('Passphrase'),
      configured
        ? t('After a change, every device in the house must join again.')
        : t('This one is made at random. Keep it, or type another of 8 characters or more.'),
    ),
    fields.choice(
      'wifi.public',
      t('Are guests welcome?'),
      [
        ['yes', t("Yes, carry the network's public Wi-Fi")],
        ['no', t('No')],
      ],
      t('It is on the air only if the operator switches it on. Guests reach the Internet, and never the house.'),
    ),
  ];
}

function cables(fields: Fields, { ports, upstream, grant }: Questions, door: Door): Child {
  const { form } = fields;
  const line = upstream
    ? t('The Internet arrives on {0}.', upstream)
    : t('This node has no Internet connection of its own now.');
  const uses = (port: string): Options => [
    ['lan', t("The house's own network")],
    ['wired', t('A cable to another node')],
    ['none', port === upstream ? t('The Internet connection') : t('Nothing, or something else')],
  ];
  const here = (port: string): string | undefined =>
    port !== door.port
      ? undefined
      : form[`port.${port}`] === 'lan'
        ? t('This phone is on this port.')
        : t("This phone is on this port, and will lose the page unless it is the house's.");
  return [
    fields.choice(
      'gateway',
      t('Will it share its own Internet connection with the mesh?'),
      [
        ['no', t('No')],
        ['yes', t('Yes, it is a gateway')],
      ],
      line,
    ),
    form.gateway === 'yes' &&
      grant?.gateway === false &&
      notice(
        'warn',
        t('The operator has not allowed this node to be a gateway, so the mesh will not use its connection.'),
      ),
    ports.map((port) => fields.list(`port.${port}`, t('What is plugged into {0}?', port), uses(port), here(port))),
  ];
}

function password(fields: Fields, { configured, shortestPassword }: Questions): Child {
  const hint = configured
    ? t('Leave it empty to keep the one that it has.')
    : t(
        'You will need it to change this set-up later. Use {0} characters or more, and write it down.',
        shortestPassword,
      );
  // It is shown as it is typed: a slip that nobody sees would cost a visit with a keyboard.
  return fields.text('password', configured ? t('New set-up password') : t('Set-up password'), hint);
}
