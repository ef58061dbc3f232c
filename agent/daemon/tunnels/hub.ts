import { createHmac, randomBytes } from 'node:crypto';
import { Turns } from '../../../netlink-binding/core/waiting.js';
import { messageOf } from '../../../text/input-error.js';
import { MOST_TUNNELS, spellEndpoint, type Endpoint } from '../../config/tunnels.js';
import type { Context } from './context.js';
import { COOKIE_BYTES, termsOf, type AnswerTerms, type Bodies, type Seal } from './packets.js';
import { Listener } from './udp.js';
import { newKeyPair } from './wireguard.js';

/** A cookie holds for one to two of these: time to measure a slow line. */
const COOKIE_MS = 60_000;
const MOST_WAITING = 2 * MOST_TUNNELS.accepted;

/** Accepts tunnels from members. It answers nobody who lacks the network's key. */
export class Hub {
  private readonly secret = randomBytes(32);
  private readonly turns = new Turns();
  private waiting = 0;
  /** By tunnel: the dialler's key, and ours, for a call that is repeated. */
  private readonly agreed = new WeakMap<object, { theirs: string; ours: string }>();
  private readonly listener: Listener;

  constructor(
    private readonly context: Context,
    port: number,
  ) {
    this.listener = new Listener(port, (bytes, from, reply) => this.receive(bytes, from, reply));
  }

  /** Call it whenever this node's addresses may have changed. */
  async listen(): Promise<void> {
    const all = await this.context.host.kernel.addresses();
    const usable = all.filter((each) => each.scope === 'global' && !each.tentative && !each.duplicate);
    await this.listener.follow(usable.map(({ address }) => address));
  }

  async close(): Promise<void> {
    await this.listener.follow([]);
    await this.turns.take(async () => {});
  }

  private receive(bytes: Buffer, from: Endpoint, reply: (answer: Buffer) => void): void {
    for (const seal of this.context.seals) {
      const packet = seal.open(bytes);
      if (packet?.kind === 'probe') {
        reply(seal.close('echo', { nonce: packet.body.nonce, cookie: this.cookieFor(from, 0) }, bytes.length));
      } else if (
        packet?.kind === 'call' &&
        this.isFresh(packet.body.terms.cookie, from) &&
        this.waiting < MOST_WAITING
      ) {
        this.waiting++;
        void this.turns
          .take(async () => reply(await this.answer(packet.body, from, seal)))
          .catch((error: unknown) => this.context.host.log('warn', `a call for a tunnel failed: ${messageOf(error)}`))
          .finally(() => this.waiting--);
      }
    }
  }

  /** Ties a call to its source and its time, so that a recording of one moves no tunnel. */
  private cookieFor(from: Endpoint, age: number): string {
    const period = Math.floor(performance.now() / COOKIE_MS) - age;
    return createHmac('sha256', this.secret)
      .update(`${period} ${spellEndpoint(from)}`)
      .digest()
      .toString('hex', 0, COOKIE_BYTES);
  }

  private isFresh(cookie: string, from: Endpoint): boolean {
    return [0, 1].some((age) => cookie === this.cookieFor(from, age));
  }

  private async answer(call: Bodies['call'], from: Endpoint, seal: Seal): Promise<Buffer> {
    const { passports } = this.context;
    if (call.charter?.length) passports().offerCharter(call.charter);
    const standing = passports().check(call, termsOf(call.terms));
    const terms = standing === 'member' ? await this.accept(call, from, seal) : { verdict: standing, publicKey: null };
    const charter = call.charter && passports().charter;
    return seal.close('answer', { terms, ...passports().issue(termsOf(call.terms, terms)), charter });
  }

  private async accept({ terms, certificate }: Bodies['call'], endpoint: Endpoint, seal: Seal): Promise<AnswerTerms> {
    const { registry, wireGuard, host } = this.context;
    const name = registry.nameFor(certificate, 'accepted', terms.line);
    const before = registry.get(name);
    const agreed = before && this.agreed.get(before);
    if (agreed?.theirs === terms.publicKey) return { verdict: 'welcome', publicKey: agreed.ours };
    if (!(await this.makeRoom(name, endpoint))) return { verdict: 'full', publicKey: null };
    const [{ privateKey, publicKey }, { mtu, roundTrip }] = [newKeyPair(), terms];
    const port = before?.port ?? registry.nextPort();
    const tunnel = { name, line: null, peer: certificate, endpoint, port, mtu, roundTrip, seal: seal.tag };
    try {
      await registry.put(wireGuard, tunnel, { privateKey, peerKey: terms.publicKey });
    } catch (error) {
      host.troubles.set('accepting tunnels', `cannot accept a tunnel: ${messageOf(error)}`);
      return { verdict: 'unable', publicKey: null };
    }
    host.troubles.set('accepting tunnels', null);
    this.agreed.set(tunnel, { theirs: terms.publicKey, ours: publicKey });
    return { verdict: 'welcome', publicKey };
  }

  private async makeRoom(name: string, from: Endpoint): Promise<boolean> {
    const { registry } = this.context;
    const others = (): typeof registry.all => registry.all.filter((each) => each.line === null && each.name !== name);
    const former = others().find(({ endpoint }) => spellEndpoint(endpoint) === spellEndpoint(from));
    if (former) await registry.remove(former, 'another node has its address now');
    if (others().length < MOST_TUNNELS.accepted) return true;
    const [quietest] = others().sort((a, b) => registry.silenceOf(b) - registry.silenceOf(a));
    if (registry.isAlive(quietest)) return false;
    await registry.remove(quietest, 'it is silent, and another needs its place');
    return true;
  }
}
