import { RIGHT, type Certificate } from '../../identity/certificate.js';
import type { Database, Entry } from '../../topology/database.js';
import { KIND, type InfoRecord, type StateRecord } from '../../topology/records.js';
import type { Deeds } from './deeds.js';
import type { Authority } from './trust.js';

const NOT_A_GATEWAY = { upstream: false, standby: false, dark: false, outside: [] };

/**
 * Takes out of a record what its origin has no right to say. Every node comes to the same result, and passes the record
 * on whole, so those behind a lying relay keep their routes, and all can name it.
 */
export class Censor {
  constructor(
    private readonly database: Database,
    private readonly trust: Authority,
    private readonly deeds: Deeds,
  ) {}

  apply(entry: Entry): Entry {
    const { origin, kind } = entry;
    const claimed = entry.content.claimed ?? entry.content;
    if (kind > KIND.state || !this.trust.enforced || !claimed.value) return entry;
    const certificate = this.database.get(origin, 'certificate');
    const rights = this.trust.rightsOf(certificate);
    const value =
      kind === KIND.info
        ? believedInfo(claimed.value as InfoRecord, certificate, rights)
        : this.believedState(origin, claimed.value as StateRecord, rights);
    if (value !== claimed.value) return { ...entry, content: { ...claimed, value, claimed } };
    return claimed === entry.content ? entry : { ...entry, content: claimed };
  }

  private believedState(origin: number, state: StateRecord, rights: number): StateRecord {
    const assignment = this.deeds.believed(origin, state.assignment);
    const usurps = !(rights & RIGHT.gateway) && (state.upstream || state.standby || state.outside.length > 0);
    if (!usurps && assignment === state.assignment) return state;
    return { ...state, assignment, ...(usurps && NOT_A_GATEWAY) };
  }
}

function believedInfo(info: InfoRecord, certificate: Certificate | undefined, rights: number): InfoRecord {
  const name = certificate?.grant.name ?? info.name;
  const gateway = info.gateway && (rights & RIGHT.gateway) !== 0;
  if (rights & RIGHT.planner) return name === info.name && gateway === info.gateway ? info : { ...info, name, gateway };
  const isOwn = (ends: string[]): boolean => ends.some((end) => end === name || end.startsWith(`${name}/`));
  const prefer = info.prefer.filter(isOwn);
  const block = info.block.filter(isOwn);
  return { ...info, name, gateway, planner: false, barred: true, prefer, block };
}
