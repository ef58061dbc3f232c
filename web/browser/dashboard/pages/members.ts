// Who belongs, in a network whose nodes each have an identity: the Admin page's panels, and a node's own.
import type { Invited, Members, NodeRecord, Revoked } from '../../../dashboard/types.js';
import { h, patch, type Child } from '../../dom.js';
import { facts } from '../../mesh/parts.js';
import { get, send } from '../api.js';
import { confirmed, field, form, input, row } from '../forms.js';
import { panel } from '../parts.js';
import { joinCodeForm, joinCodeView } from './join-code.js';

const NO_KEY = 'To invite, revoke or admit a node here, start the dashboard with --operator-key.';

type Rights = Pick<Members['members'][number], 'gateway' | 'planner'>;
type Give = <Answer>(order: string, body: object) => Promise<Answer>;

/** `changed` is called once an order has been taken. */
function giver(network: number, changed: () => Promise<unknown>): Give {
  return async <Answer>(order: string, body: object) => {
    const answer = await send<Answer>('POST', `networks/${network}/members/${order}`, body);
    await changed();
    return answer;
  };
}

/** Draws a part anew only when what it shows has changed, so that a refresh keeps what is typed into it. */
function drawer(element: HTMLElement): (shown: unknown, draw: () => Child) => void {
  let last: string | undefined;
  return (shown, draw) => {
    if (last !== (last = JSON.stringify(shown))) element.replaceChildren(...h('div', {}, draw()).childNodes);
  };
}

const soft = (words: string): HTMLElement => h('p', { class: 'soft' }, words);

function rightsFields(now?: Rights): { fields: Child; read(): Rights } {
  const [gateway, planner] = [now?.gateway, now?.planner].map((checked) => h('input', { type: 'checkbox', checked }));
  gateway.onchange = () => (planner.checked ||= gateway.checked);
  return {
    fields: row(field('May be a gateway', gateway), field('May plan', planner)),
    read: () => ({ gateway: gateway.checked, planner: planner.checked }),
  };
}

/** Says first what it would do. Gives the words for the form, or none if the reader thought better of it. */
async function revoke(give: Give, name: string): Promise<string | void> {
  const { cutOff, warnings } = await give<Revoked>('revoke', { name, force: true, dryRun: true });
  const agreed = await confirmed(
    `Revoke ${name}?`,
    'Revoke',
    warnings.map((warning) => h('p', { class: 'notice bad' }, warning)),
    cutOff.length === 0 && h('p', {}, 'No other node depends on it.'),
    h('p', {}, 'Every node drops it, its join codes stop working, and the shared secrets change. You can restore it.'),
  );
  if (!agreed) return;
  await give('revoke', { name, force: true });
  return `${name} is revoked`;
}

function restoreForm(give: Give, name: string, ...content: Child[]): HTMLElement {
  const restore = async (): Promise<void> => {
    const warning = h('p', {}, 'Whoever has that node, or an old join code for it, can join the network again.');
    if (await confirmed(`Restore ${name}?`, 'Restore', warning)) await give('restore', { name });
  };
  return form({ 'Restore…': restore }, content);
}

function admitForm(give: Give, { name, fingerprint, nextTo }: Members['waiting'][number]): HTMLElement {
  const rights = rightsFields();
  const admit = async (): Promise<string | void> => {
    const warning =
      'A stolen node can wait too, under any name. Have somebody at the node check that "rooftop status" shows:';
    if (!(await confirmed(`Admit ${name}?`, 'Admit', h('p', {}, warning), h('code', { class: 'code' }, fingerprint))))
      return;
    await give('admit', { fingerprint, ...rights.read() });
    return 'Admitted';
  };
  return form({ 'Admit…': admit }, h('p', {}, h('b', {}, name), ` waits next to ${nextTo}.`), rights.fields);
}

function inviteForm(give: Give): Child {
  const [name, rights, result] = [input('', { required: true }), rightsFields(), h('div')];
  const make = async (): Promise<void> => {
    patch(result);
    const invited = await give<Invited>('invite', { name: name.value, ...rights.read() });
    patch(
      result,
      invited.warnings.map((warning) => h('p', { class: 'notice warn' }, warning)),
      joinCodeView(invited.code, `It lets one node in, as ${invited.name}. Keep it secret until then.`),
      h('code', { class: 'code' }, invited.code),
    );
  };
  return [
    form({ 'Make a join code': make }, field('Name of the node', name, 'It cannot be changed later.'), rights.fields),
    result,
  ];
}

export function adminPanels(network: number): { panels: HTMLElement[]; refresh(): Promise<void> } {
  const [adding, lists, name] = [h('div'), h('div', { class: 'members' }), input('', { required: true })];
  const [drawAdding, drawLists] = [drawer(adding), drawer(lists)];
  const give = giver(network, refresh);
  const hint = 'For a join code that was never used. A node has this button on its own page.';
  const byName = form({ 'Revoke…': () => revoke(give, name.value.trim()) }, field('Name to revoke', name, hint));
  const belonging = Object.assign(panel('Waiting and revoked', lists, byName), { hidden: true });

  async function refresh(): Promise<void> {
    const { enforced, canOrder, waiting, revoked } = await get<Members>(`networks/${network}/members`);
    drawAdding([enforced, canOrder], () =>
      !enforced ? joinCodeForm(network) : canOrder ? inviteForm(give) : soft(NO_KEY),
    );
    [belonging.hidden, byName.hidden] = [!enforced, !canOrder];
    drawLists([waiting, revoked, canOrder], () => [
      waiting.length + revoked.length === 0 && soft('No node waits to be admitted, and none is revoked.'),
      waiting.map((node) =>
        canOrder ? admitForm(give, node) : h('p', {}, `${node.name} waits next to ${node.nextTo}.`),
      ),
      revoked.map((each) => {
        const words = h('p', {}, h('b', {}, each), ' is revoked.');
        return canOrder ? restoreForm(give, each, words) : words;
      }),
    ]);
  }
  return { panels: [panel('Add a node', adding), belonging], refresh };
}

/** `changed` must lead to a call of `show`. */
export function identityPanel(
  network: number,
  changed: () => Promise<void>,
): { element: HTMLElement; show(node: NodeRecord): Promise<void> } {
  const [about, orders] = [h('div'), h('div', { class: 'orders' })];
  const [draw, give] = [drawer(orders), giver(network, changed)];
  const element = Object.assign(panel('Identity', about, orders), { hidden: true });

  async function show({ id, name, revoked }: NodeRecord): Promise<void> {
    const { enforced, canOrder, members } = await get<Members>(`networks/${network}/members`);
    const member = members.find((each) => each.id === id);
    const hasHeir = !member && members.some((each) => each.name === name);
    const may = [member?.gateway && 'gateway', member?.planner && 'planner'].filter(Boolean).join(', ');
    element.hidden = !enforced;
    patch(about, member && facts({ Fingerprint: member.fingerprint, 'May be': may || 'a house or relay only' }));
    draw([name, revoked, canOrder, hasHeir, Boolean(member), may], () => {
      if (!canOrder) return soft(NO_KEY);
      if (hasHeir) return soft(`Another node is called ${name} now, and an order for that name would reach it too.`);
      if (revoked) return restoreForm(give, name, h('p', {}, 'It is revoked, so no node lets it in.'));
      const revoking = { 'Revoke…': () => revoke(give, name) };
      if (!member) return form(revoking, soft('The mesh has forgotten it, but it could still come back.'));
      const rights = rightsFields(member);
      const allow = (): Promise<string> => give('allow', { node: id, ...rights.read() }).then(() => 'Changed');
      return form({ 'Change rights': allow, ...revoking }, rights.fields);
    });
  }
  return { element, show };
}
