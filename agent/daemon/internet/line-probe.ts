import { hostOf, overlapsAny } from '../../../modules/ipv4.js';
import { systemResolvers } from '../lan/resolvers.js';
import { MissingToolError, runTool } from '../host/run-tool.js';
import { PRIVATE_RANGES } from './private.js';
import { askServer, freshQuestion } from './question.js';

const PING_SECONDS = 3;
/** The routing table, and the priority of the rule, by which questions leave through a line that is not in use. */
const DETOUR = '114';

/** A gateway's own way out. */
export interface Line {
  name: string;
  /** In CIDR form. */
  address: string | null;
  router: string | null;
}

export function pingThrough({ name }: Line, address: string): Promise<boolean> {
  return runTool('ping', ['-n', '-q', '-c', '1', '-W', `${PING_SECONDS}`, '-I', name, address]).then(
    () => true,
    (error: unknown) => (error instanceof MissingToolError ? Promise.reject(error) : false),
  );
}

/** Whether any of this machine's own resolvers shows that the Internet is there. */
export function askResolvers({ address }: Line): Promise<boolean> {
  if (address === null) return Promise.resolve(false);
  const asked = systemResolvers().map(async (to) => {
    const outcome = await askServer(freshQuestion(), { from: hostOf(address), to });
    const isBeyondRouter = !overlapsAny(to, [...PRIVATE_RANGES, address]);
    if (outcome !== 'known' && !(outcome === 'refused' && isBeyondRouter)) throw new Error(outcome);
    return true;
  });
  return Promise.any(asked).catch(() => false);
}

/** While a gateway's traffic goes to another, its questions must still try its own line. Null ends that. */
export async function keepQuestionsOn(line: Line | null): Promise<void> {
  await runTool('ip', ['rule', 'delete', 'priority', DETOUR, 'table', DETOUR]).catch(() => {});
  if (!line?.address) return;
  const via = line.router ? ['via', line.router] : [];
  await runTool('ip', ['route', 'replace', 'default', ...via, 'dev', line.name, 'table', DETOUR]);
  const questions = ['from', hostOf(line.address), 'ipproto', 'udp', 'dport', '53'];
  await runTool('ip', ['rule', 'add', ...questions, 'priority', DETOUR, 'table', DETOUR]);
}
