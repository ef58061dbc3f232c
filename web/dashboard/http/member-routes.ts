// What administrators do about who belongs to a network.
import { z } from 'zod';
import {
  admissionOf,
  allowanceOf,
  invitationFor,
  restorationOf,
  revocationOf,
} from '../../../agent/identity/members.js';
import { identityOf, requireIdentities, type Order } from '../../../agent/identity/operator.js';
import type { Snapshot } from '../../../agent/topology/snapshot.js';
import { messageOf } from '../../../text/input-error.js';
import { readAt } from '../../../text/place.js';
import { parseName } from '../../../text/values.js';
import type { Dashboard } from '../context.js';
import { sendSettings } from '../follow/node-client.js';
import { viewApartFrom, type View } from '../follow/reach.js';
import type { Invited, Members, Revoked } from '../types.js';
import { bodyOf, networkOf, refuse, type App, type Call } from './request.js';
import { signerFor, type Signer } from './signing.js';

const word = z.string().max(255);
const rights = { gateway: z.boolean().optional(), planner: z.boolean().optional() };
const OWN_CODES =
  'Each node of this network needs a join code of its own. Make one under "Add a node", or with "rooftop invite".';

interface Signing extends Signer {
  view: View;
}

export function addMemberRoutes(app: App, dashboard: Dashboard): void {
  const path = '/api/networks/:network';
  const note = (call: Call, what: string): void =>
    dashboard.log(`network ${call.req.param('network')}: ${call.var.session.name} ${what}`);
  const lastHeard = (call: Call): Snapshot | undefined =>
    dashboard.followers.get(networkOf(dashboard, call.req.param('network')).id)?.view?.snapshot;
  const give = async (
    call: Call,
    { view, follower }: Signing,
    order: Order,
    what: string,
  ): Promise<{ serial: number }> => {
    await sendSettings(view.origin, order.document).catch((error: unknown) =>
      refuse(502, `${view.origin} did not take the order: ${messageOf(error)}`),
    );
    note(call, what);
    await follower.refresh();
    return { serial: order.serial };
  };

  app.get(`${path}/join-code`, (call) => {
    const [snapshot, joining] = [lastHeard(call), dashboard.joining?.()];
    const code = joining && joining.domain === snapshot?.domain ? joining.code : undefined;
    if (snapshot?.identity?.enforced || code === null) refuse(409, OWN_CODES);
    if (code) note(call, 'was shown the join code');
    return call.json({ code: code ?? null });
  });

  app.get(`${path}/members`, (call) => call.json(membersOf(dashboard, lastHeard(call))));

  app.post(`${path}/members/invite`, async (call) => {
    const wanted = await bodyOf(call, z.strictObject({ name: word.trim(), ...rights }));
    const name = readAt('name', () => parseName(wanted.name));
    const { key, view } = await prepare(dashboard, call);
    const { domain, nodes } = view.snapshot;
    const joining = dashboard.joining?.();
    if (joining?.domain !== domain) refuse(409, 'The dashboard has no config of this network. Start it with --config.');
    const known = { ...identityOf(view.snapshot), domain, ids: nodes.map(({ id }) => id) };
    const code = joining.codeFor(invitationFor(known, key, name, wanted), key.publicKey);
    const warnings = nodes.some((node) => node.name === name)
      ? [`There is a node called ${name}. If this one replaces it, revoke it, and then make the code again.`]
      : [];
    note(call, `made a join code for ${name}`);
    return call.json<Invited>({ name, code, warnings });
  });

  app.post(`${path}/members/revoke`, async (call) => {
    const body = z.strictObject({ name: word.trim(), force: z.boolean().optional(), dryRun: z.boolean().optional() });
    const { name: wanted, force, dryRun } = await bodyOf(call, body);
    const name = readAt('name', () => parseName(wanted));
    const signing = await prepare(dashboard, call);
    const view =
      (await viewApartFrom(name, signing.network, signing.follower.views)) ??
      refuse(
        409,
        `The order must not go through ${name}, and no other node answers. Add another node's address on the Admin page.`,
      );
    const { order, cutOff, warnings } = revocationOf(view.snapshot, signing.key, name, force);
    if (!dryRun) await give(call, { ...signing, view }, order, `revoked ${name}`);
    return call.json<Revoked>({ serial: order.serial, cutOff, warnings });
  });

  app.post(`${path}/members/restore`, async (call) => {
    const { name } = await bodyOf(call, z.strictObject({ name: word }));
    const signing = await prepare(dashboard, call);
    const order = restorationOf(signing.view.snapshot, signing.key, name);
    return call.json(await give(call, signing, order, `restored ${name}`));
  });

  app.post(`${path}/members/allow`, async (call) => {
    const { node, ...wanted } = await bodyOf(call, z.strictObject({ node: word, ...rights }));
    const signing = await prepare(dashboard, call);
    const order = allowanceOf(signing.view.snapshot, signing.key, node, wanted);
    return call.json(await give(call, signing, order, `changed the rights of ${node}`));
  });

  app.post(`${path}/members/admit`, async (call) => {
    const { fingerprint, ...wanted } = await bodyOf(call, z.strictObject({ fingerprint: word, ...rights }));
    const signing = await prepare(dashboard, call);
    const order = admissionOf(signing.view.snapshot, signing.key, fingerprint, wanted);
    return call.json(await give(call, signing, order, `admitted ${fingerprint}`));
  });
}

/** Each order builds on the one before, so it is made from a fresh snapshot of a node that has the latest. */
async function prepare(dashboard: Dashboard, call: Call): Promise<Signing> {
  const signer = await signerFor(dashboard, call);
  const serialOf = ({ snapshot }: View): number => snapshot.identity?.serial ?? -1;
  const [view] = signer.follower.views.toSorted((one, other) => serialOf(other) - serialOf(one));
  requireIdentities(identityOf(view.snapshot));
  return { ...signer, view };
}

function membersOf({ operatorKey }: Dashboard, snapshot: Snapshot | undefined): Members {
  const { enforced = false, revoked = [], waiting = [] } = snapshot?.identity ?? {};
  const nodes = enforced ? snapshot!.nodes : [];
  return {
    enforced,
    canOrder: operatorKey !== null,
    members: nodes.flatMap(({ id, name, identity }) =>
      identity
        ? { id, name, fingerprint: identity.fingerprint, gateway: identity.gateway, planner: identity.planner }
        : [],
    ),
    revoked,
    waiting: waiting.map(({ name, fingerprint, via }) => ({
      name,
      fingerprint,
      nextTo: nodes.find(({ id }) => id === via)?.name ?? via,
    })),
  };
}
