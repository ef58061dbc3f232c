// Gives a node its identity as its config is made.
import { randomBytes } from 'node:crypto';
import { identityValues } from '../../agent/config/identity.js';
import { parseInvitation } from '../../agent/config/join-code.js';
import { enrol, RIGHT, type Invitation } from '../../agent/identity/certificate.js';
import { hexOf } from '../../agent/identity/keys.js';
import { invitationFor } from '../../agent/identity/members.js';
import type { OperatorKey } from '../../agent/settings/operator-key.js';
import { InputError } from '../../text/input-error.js';
import { quoted } from '../../text/place.js';
import type { Answers } from './questions.js';

export interface Enrolment {
  /** What goes into `[mesh]` and `[identity]`. */
  mesh: Pick<Answers, 'operator_key'>;
  identity: Record<string, string>;
  warning: string | false;
}

/** What an invitation settles, where the installer has not said. */
export function answersIn({ invitation }: Answers): Answers {
  if (!invitation) return {};
  const { name, rights } = parseInvitation(invitation);
  return { name, gateway: (rights & RIGHT.gateway) !== 0 };
}

/** The first node of a network is invited on the spot, with every right. Null for a network that shares one key. */
export function enrolmentOf(answers: Answers, founder?: OperatorKey): Enrolment | null {
  const { name = '', domain = '' } = answers;
  const network = { enforced: true, operatorKey: null, charter: null, domain, ids: [] };
  let invitation: Invitation;
  if (founder) invitation = invitationFor(network, founder, name, { gateway: true, planner: true });
  else if (answers.invitation) invitation = parseInvitation(answers.invitation);
  else return null;
  if (invitation.name !== name) {
    throw new InputError(
      `this join code is for the node ${quoted(invitation.name)}. Keep that name, or ask for a code for ${quoted(name)}.`,
    );
  }
  const cure = `The operator must run "rooftop identity allow ${name} --gateway" once it has joined.`;
  return {
    mesh: founder ? { operator_key: hexOf(founder.publicKey) } : {},
    identity: identityValues(enrol(invitation, domain, randomBytes(32))),
    warning: !!answers.gateway && !(invitation.rights & RIGHT.gateway) && `this code does not allow a gateway. ${cure}`,
  };
}
