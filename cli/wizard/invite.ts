import { invitationCode } from '../../agent/config/join-code.js';
import type { Config } from '../../agent/config/types.js';
import { parseName } from '../../agent/config/values.js';
import { invitationFor } from '../../agent/identity/members.js';
import { identityOf } from '../../agent/identity/operator.js';
import type { Snapshot } from '../../agent/topology/snapshot.js';
import { InputError } from '../../text/input-error.js';
import { parseChoice } from '../../text/values.js';
import { FormError, type Form, type Invited } from '../../web/installer/types.js';
import { readerOf } from './form.js';
import { parseKeyText } from './key-text.js';

/** `rooftop invite`, for the node's page. The key in the form makes one signature, and is not kept. */
export function invite(form: Form, config: Config, snapshot: Snapshot | null): Invited {
  const read = readerOf(form, true);
  const key = read('key', parseKeyText, true)!;
  const name = read('name', (text) => parseName(text.trim()), true)!;
  const may = read('may', (text) => parseChoice(text, ['relay', 'planner', 'gateway']));
  if (snapshot?.domain !== config.mesh.domain) throw new FormError('', 'The node is starting. Try again in a moment.');
  const { domain, nodes } = snapshot;
  const network = { ...identityOf(snapshot), domain, ids: nodes.map(({ id }) => id) };
  const notes = nodes.some((node) => node.name === name)
    ? [`There is a node called ${name}. If this one replaces it, revoke it, and then make the code again.`]
    : [];
  try {
    const invitation = invitationFor(network, key, name, {
      gateway: may === 'gateway',
      planner: may === 'gateway' || may === 'planner',
    });
    return { name, code: invitationCode(config, invitation, key.publicKey), notes };
  } catch (error) {
    throw error instanceof InputError ? new FormError('key', error.message) : error;
  }
}
