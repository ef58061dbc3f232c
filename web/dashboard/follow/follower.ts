import { setMaxListeners } from 'node:events';
import { messageOf } from '../../../text/input-error.js';
import type { Log } from '../log.js';
import { Repeater } from '../repeater.js';
import type { Database } from '../store/database.js';
import { recordPresence, recordTraffic } from '../store/history.js';
import { findNetwork, type Network } from '../store/networks.js';
import { lastTopology } from '../store/topologies.js';
import { recordUsage } from '../store/usage.js';
import { ClientMeter } from './clients.js';
import { Gauges } from './gauges.js';
import { fetchLocalPart } from './node-client.js';
import { gatherViews, learnedOrigins, type View } from './reach.js';
import { recordSilence, recordSnapshot } from './record.js';
import type { LocalPart } from './snapshot-schema.js';
import { TrafficMeter } from './traffic.js';

/** Reading every node costs airtime, so it is done this much less often than reading one. */
const POLLS_PER_TRAFFIC_ROUND = 10;
const NODES_READ_AT_ONCE = 4;
/** The longest that a poll can take: the configured addresses time out, and then the learned ones. */
const SLOWEST_POLL_SECONDS = 30;

export interface FollowerOptions {
  db: Database;
  now(): number;
  log: Log;
  pollSeconds: number;
  /** Called when a poll may have queued an alert. */
  polled(): void;
}

type Reading = LocalPart & { time: number };

/** Polls one network, and records what it hears. */
export class Follower {
  /** The answers of the last poll, the best first. */
  views: View[] = [];
  readonly gauges: Gauges;
  /** What went wrong in the last poll, even if another address answered. */
  problem: string | null = null;

  private readonly stopping = new AbortController();
  private readonly meter = new TrafficMeter();
  private readonly clients = new ClientMeter();
  private readonly polls: Repeater;
  private readonly trafficRounds: Repeater;
  private heardAt: number | null = null;
  private turn = 0;

  constructor(
    private readonly id: number,
    private readonly options: FollowerOptions,
  ) {
    setMaxListeners(0, this.stopping.signal);
    this.gauges = new Gauges(3 * (options.pollSeconds * POLLS_PER_TRAFFIC_ROUND + SLOWEST_POLL_SECONDS));
    const fail = (error: unknown): void => this.report(`cannot record: ${messageOf(error)}`);
    this.polls = new Repeater(options.pollSeconds, () => this.poll(), fail);
    this.trafficRounds = new Repeater(options.pollSeconds * POLLS_PER_TRAFFIC_ROUND, () => this.readTraffic(), fail);
  }

  get view(): View | null {
    return this.views.at(0) ?? null;
  }

  /** Polls now, and from then on. Resolves once the result is recorded. */
  refresh(): Promise<void> {
    return this.polls.run();
  }

  async stop(): Promise<void> {
    this.stopping.abort();
    await Promise.all([this.polls.stop(), this.trafficRounds.stop()]);
  }

  private network(): Network | undefined {
    return this.stopping.signal.aborted ? undefined : findNetwork(this.options.db, this.id);
  }

  private async poll(): Promise<void> {
    const { db, pollSeconds } = this.options;
    const asked = this.network();
    if (!asked) return;
    const last = this.view?.snapshot ?? lastTopology(db, this.id)?.snapshot ?? null;
    const { views, problems } = await gatherViews(asked, last, this.turn++, this.stopping.signal);
    const network = this.network();
    if (!network) return;

    const now = this.options.now();
    const sinceLast = now - (this.heardAt ?? now);
    this.views = views;
    this.heardAt = this.view ? now : null;
    if (this.view) {
      // After a suspend or a step of the clock, the time between was not watched.
      const seconds = sinceLast > 0 && sinceLast <= 2 * (pollSeconds + SLOWEST_POLL_SECONDS) ? sinceLast : 0;
      recordSnapshot(db, network, this.view.snapshot, now, seconds);
      this.save(views.map(({ snapshot }) => ({ ...snapshot, time: now })));
      if (!this.trafficRounds.started) void this.trafficRounds.run();
    } else {
      recordSilence(db, network, now);
    }
    this.report(problems.join('; ') || null);
    this.options.polled();
  }

  private async readTraffic(): Promise<void> {
    const network = this.network();
    if (!network || !this.view) return;
    const pending = learnedOrigins(network, this.view.snapshot).entries();
    const read: Reading[] = [];
    const work = async (): Promise<void> => {
      for (const [node, origin] of pending) {
        // Each poll reads these already, and two readers could get its counters out of order.
        if (this.views.some(({ snapshot }) => snapshot.self === node)) continue;
        const part = await fetchLocalPart(origin, this.stopping.signal).catch(() => null);
        // The address may have passed to another node since the snapshot.
        if (part?.self !== node || part.domain !== network.domain) continue;
        read.push({ ...part, time: this.options.now() });
      }
    };
    await Promise.all(Array.from({ length: NODES_READ_AT_ONCE }, work));
    if (this.network()) this.save(read);
  }

  private save(read: Reading[]): void {
    const { db } = this.options;
    db.transaction(() => {
      for (const { self, local, time } of read) {
        this.gauges.read(self, local, time);
        const traffic = this.meter.read(self, local.traffic, time);
        if (traffic) recordTraffic(db, this.id, traffic);
        const presence = this.clients.read(self, local, time);
        if (presence) recordPresence(db, this.id, presence);
        if (local.lan) recordUsage(db, this.id, self, local.lan, time);
      }
    });
  }

  private report(problem: string | null): void {
    if (problem !== this.problem) this.options.log(`network ${this.id}: ${problem ?? 'every address answers again'}`);
    this.problem = problem;
  }
}
