import { lookup } from 'node:dns/promises';
import { setTimeout as sleep } from 'node:timers/promises';
import { messageOf } from '../../../text/input-error.js';
import { MOST_TUNNELS, spellEndpoint, type Endpoint } from '../../config/tunnels.js';
import { LEAST_MTU } from '../interfaces/largest-packet.js';
import type { Context } from './context.js';
import { Conversation } from './conversation.js';
import type { OpenTunnel } from './open-tunnel.js';
import { termsOf, type Path, type Verdict } from './packets.js';
import type { Keys } from './registry.js';
import { newKeyPair } from './wireguard.js';

const LOOK_MS = 1000;
/** A tunnel that works has its name looked up, and its line measured, this often. */
const REVIEW_MS = 60_000;
const RETRY_MS = { first: 1000, longest: 15_000 };
const MOST_ADDRESSES = 4;
/** A busy line is slow for a while, so its round trip is the least of so many reviews. */
const ROUND_TRIPS_KEPT = 10;
/** The whole mesh hears of a new round trip, so it has to differ by both of these. */
const NEWS = { factor: 1.5, milliseconds: 10 };

const SILENCE = "nothing answers there; check that this UDP port reaches the hub, and that it has this network's key";

const REFUSALS: Record<Exclude<Verdict, 'welcome' | 'self'>, string> = {
  revoked: 'the hub says that this node is revoked; it needs a new join code, or "rooftop identity restore"',
  unknown: 'the hub does not know this node; ask for "rooftop identity admit", or for a join code of its own',
  unsound: "the hub finds this node's certificate damaged; it needs a new join code",
  full: `the hub has its ${MOST_TUNNELS.accepted} tunnels already; dial another node`,
  unable: 'the hub cannot open a tunnel; "rooftop status" there says why',
};

function isNews(before: Path, now: Path): boolean {
  const [low, high] = [before.roundTrip, now.roundTrip].sort((a, b) => a - b);
  return before.mtu !== now.mtu || (high >= NEWS.factor * low && high - low >= NEWS.milliseconds);
}

/** Keeps a tunnel open to one entry of `connect`. */
export class Dialler {
  /** What the hub's name last stood for. */
  addresses: string[] = [];
  private readonly label: string;
  private readonly stopping = new AbortController();
  private roundTrips: number[] = [];
  /** After a refusal either end may lack the newest charter. That can be large, so only the next call carries it. */
  private swapsCharters = false;

  constructor(
    private readonly context: Context,
    private readonly hub: Endpoint,
    private readonly line: number,
  ) {
    this.label = spellEndpoint(hub);
    this.run().catch((error: unknown) => {
      // The waits of a dialler that has stopped end in an error.
      if (!this.stopping.signal.aborted) throw error;
    });
  }

  stop(): void {
    this.stopping.abort();
  }

  private get tunnel(): OpenTunnel | undefined {
    return this.context.registry.all.find(({ line }) => line === this.label);
  }

  private async run(): Promise<void> {
    const [{ registry, host }, { signal }] = [this.context, this.stopping];
    for (let retryMs = RETRY_MS.first; ;) {
      const failure = await this.dial().then(() => null, messageOf);
      signal.throwIfAborted();
      const isDown = failure !== null && !registry.isAlive(this.tunnel);
      host.troubles.set(
        `the tunnel to ${this.label}`,
        isDown ? `the tunnel to ${this.label} is down: ${failure}` : null,
      );
      await sleep(retryMs, null, { signal });
      retryMs = isDown ? Math.min(1.5 * retryMs, RETRY_MS.longest) : RETRY_MS.first;
      for (let waited = 0; waited < REVIEW_MS && registry.isAlive(this.tunnel); waited += LOOK_MS) {
        await sleep(LOOK_MS, null, { signal });
      }
    }
  }

  private async dial(): Promise<void> {
    const { registry, seals, wireGuard } = this.context;
    for (const address of await this.resolve()) {
      const [endpoint, port] = [{ host: address, port: this.hub.port }, registry.nextPort()];
      const conversation = await Conversation.open(port, endpoint, seals[0], this.stopping.signal);
      const agreed = await this.converse(conversation, address).finally(() => conversation.close());
      if (agreed === 'silent') continue;
      if (agreed === 'unchanged') return;
      this.stopping.signal.throwIfAborted();
      const { privateKey, peerKey, ...terms } = agreed;
      const [before, name] = [this.tunnel, registry.nameFor(terms.peer, 'dialled', this.line)];
      if (before && before.name !== name) await registry.remove(before, `another node is at ${this.label} now`);
      const tunnel = { name, line: this.label, endpoint, port, seal: seals[0].tag, ...terms };
      return registry.put(wireGuard, tunnel, { privateKey, peerKey });
    }
    throw new Error(SILENCE);
  }

  /** The address in use comes first. While no resolver answers, the last addresses are the best guess. */
  private async resolve(): Promise<string[]> {
    const { host } = this.hub;
    const inUse = this.tunnel?.endpoint.host;
    const found = await lookup(host, { all: true }).catch(() => []);
    if (found.length > 0) this.addresses = found.map(({ address }) => address);
    else if (this.addresses.length === 0 && inUse) this.addresses = [inUse];
    if (this.addresses.length === 0)
      throw new Error(`${host} has no address; check the name, and this node's resolver`);
    return this.addresses.toSorted((a, b) => Number(b === inUse) - Number(a === inUse)).slice(0, MOST_ADDRESSES);
  }

  private async converse(
    conversation: Conversation,
    address: string,
  ): Promise<'silent' | 'unchanged' | (Path & Keys & Pick<OpenTunnel, 'peer'>)> {
    const latest = await conversation.roundTrip();
    if (latest === null) return 'silent';
    const before = this.tunnel?.endpoint.host === address ? this.tunnel : undefined;
    const earlier = !before ? [] : this.roundTrips.length > 0 ? this.roundTrips : [before.roundTrip];
    this.roundTrips = [latest, ...earlier].slice(0, ROUND_TRIPS_KEPT);
    const mtu = (await conversation.mtu(latest)) ?? before?.mtu ?? LEAST_MTU;
    const path = { mtu, roundTrip: Math.min(...this.roundTrips) };
    return this.context.registry.isAlive(before) && !isNews(before, path) ? 'unchanged' : this.call(conversation, path);
  }

  private async call(
    conversation: Conversation,
    path: Path,
  ): Promise<'silent' | (Path & Keys & Pick<OpenTunnel, 'peer'>)> {
    const { passports } = this.context;
    const { privateKey, publicKey } = newKeyPair();
    const terms = { cookie: conversation.cookie, line: this.line, publicKey, ...path };
    const charter = this.swapsCharters ? (passports().charter ?? Buffer.of()) : null;
    this.swapsCharters = false;
    const answer = await conversation.call({ terms, ...passports().issue(termsOf(terms)), charter });
    if (!answer) return 'silent';
    if (answer.charter) passports().offerCharter(answer.charter);
    const standing = passports().check(answer, termsOf(terms, answer.terms));
    const { verdict, publicKey: peerKey } = answer.terms;
    if (standing === 'self' || verdict === 'self') throw new Error('that is this node itself; remove it from connect');
    if (standing === 'member' && verdict === 'welcome' && peerKey) {
      return { ...path, privateKey, peerKey, peer: answer.certificate };
    }
    this.swapsCharters = true;
    if (standing === 'member' && verdict !== 'welcome') throw new Error(REFUSALS[verdict]);
    throw new Error(`the node there is ${standing === 'revoked' ? 'revoked' : 'not a member'}; dial another`);
  }
}
