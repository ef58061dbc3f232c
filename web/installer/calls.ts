import type { IncomingMessage } from 'node:http';
import { readFields } from '../status/body.js';
import { recent } from '../status/recent.js';
import { jsonReply, refusal, type Reply } from '../status/reply.js';
import { Admission } from './admission.js';
import { refuseForeignCall } from './guard.js';
import { FormError, type Door, type Form, type InstallerSource, type PageState } from './types.js';

export const CALLS_PATH = '/api/installer/';

interface Caller {
  fields: Record<string, unknown>;
  door: Door;
  address: string;
  admitted: boolean;
  /** On a cable, whoever is in the house may look. */
  mayLook: boolean;
  /** Throws if the caller is no longer admitted. */
  confirm(): void;
}

interface Call {
  needs: 'nothing' | 'mayLook' | 'admitted';
  answer(caller: Caller): Promise<object> | object;
}

class Refused extends Error {
  constructor(
    readonly status: number,
    message: string,
  ) {
    super(message);
  }
}

const CLOSED = 'Set-up is closed, and this node has no set-up password. Give it one with "sudo rooftop password".';
const locked = (): Refused => new Refused(401, 'Give the set-up password first.');

function callsOf(source: InstallerSource, admission: Admission): Record<string, Call> {
  const [state, examine] = [recent(() => source.state()), recent(() => source.examine())];
  const describe = async ({ door, admitted, mayLook }: Caller): Promise<PageState> => ({
    ...{ door, admitted, configured: source.isConfigured(), hasPassword: source.passwordHash() !== null },
    node: mayLook ? await state() : null,
    failure: mayLook ? source.failure() : null,
  });
  const logIn = async ({ fields, address }: Caller): Promise<object> => {
    const hash = source.passwordHash();
    if (hash === null) throw new Refused(403, CLOSED);
    const login = await admission.logIn(formOf(fields).password ?? '', address, hash);
    if (login === 'wrong') throw new Refused(403, 'That is not the set-up password.');
    if ('wait' in login) throw new Refused(429, `Too many tries. Wait ${login.wait} s.`);
    return login;
  };
  const listen = ({ fields: { reset, scan }, admitted }: Caller): Promise<object> => {
    // A scan delays the traffic of every house behind that radio.
    if (scan === true && !admitted) throw locked();
    return source.listen({ reset: typeof reset === 'string' ? reset : undefined, scan: scan === true });
  };
  const save = async ({ fields, door, confirm }: Caller): Promise<object> => {
    const saved = await source.save(formOf(fields), door, confirm);
    return { ...saved, token: admission.issue(source.passwordHash()!) };
  };
  return {
    state: { needs: 'nothing', answer: describe },
    login: { needs: 'nothing', answer: logIn },
    aim: { needs: 'mayLook', answer: listen },
    doctor: { needs: 'mayLook', answer: async () => ({ findings: await examine() }) },
    questions: { needs: 'admitted', answer: ({ door }) => source.questions(door) },
    check: { needs: 'admitted', answer: ({ fields }) => source.check(formOf(fields)) },
    save: { needs: 'admitted', answer: save },
    invite: { needs: 'admitted', answer: ({ fields }) => source.invite(formOf(fields)) },
    wifi: { needs: 'admitted', answer: () => ({ wifi: source.wifi() }) },
    finish: { needs: 'admitted', answer: () => (source.finish(), {}) },
  };
}

function formOf(fields: Record<string, unknown>): Form {
  if (Object.values(fields).every((value) => typeof value === 'string')) return fields as Form;
  throw new Refused(400, 'Send every answer as text.');
}

/** Gives the function that answers the page's calls, each a POST of a JSON object. */
export function createCalls(
  source: InstallerSource,
): (name: string, request: IncomingMessage, door: Door) => Promise<Reply> {
  const admission = new Admission(source);
  const calls = new Map(Object.entries(callsOf(source, admission)));
  return async (name, request, door) => {
    const call = calls.get(name);
    if (!call) return refusal(404, 'No such call.');
    const foreign = refuseForeignCall(request);
    if (foreign) return foreign;
    const fields = await readFields(request);
    if (!fields) return refusal(400, 'Send a JSON object.');
    // No cookie: every node has the same name, so a browser would hand one node's to the next.
    const token = /^Bearer (\S+)$/.exec(request.headers.authorization ?? '')?.[1];
    const admitted = admission.admits(token);
    const confirm = (): void => {
      if (!admission.admits(token)) throw locked();
    };
    const mayLook = admitted || !door.wireless;
    const caller = { fields, door, address: request.socket.remoteAddress!, admitted, mayLook, confirm };
    if (mayLook) source.noteUse(door);
    try {
      if (call.needs !== 'nothing' && !caller[call.needs]) throw locked();
      return jsonReply({ version: 1, ...(await call.answer(caller)) });
    } catch (error) {
      if (error instanceof FormError) return jsonReply({ error: error.message, field: error.field }, 422);
      if (error instanceof Refused) return refusal(error.status, error.message);
      throw error;
    }
  };
}
