import { isFaint } from '../../topology/path-quality.js';
import type { Env } from '../env.js';
import type { PeerRadio } from '../events.js';
import type { Station, Tuning } from '../io.js';
import { Delivery } from '../measure/delivery.js';
import type { Signal } from '../measure/signal.js';
import { Traffic } from '../measure/traffic.js';
import { radioKey, type Introduction } from '../wire/gate.js';
import { MAX_NEIGHBOURS, message, type Message, type Messages } from '../wire/messages.js';
import type { Outbox, Port } from '../wire/outbox.js';
import type { LivenessEvent } from './liveness.js';
import { Neighbour } from './neighbour.js';

export const HELLO_INTERVAL = 1000;
/** Of probes, and of hellos while a radio waits for someone that it expects. */
const HURRY_INTERVAL = 250;
const HURRY_FOR = 6000;
const LATE_AFTER = 1200;
/** Three hellos and the probes between them; under OSPF's shortest dead time, and enough for an agent to restart. */
const DEAD_AFTER = 3400;
/** Anyone can send traffic, so it stands in for a neighbour's own packets only this long. */
const TRAFFIC_VOUCHES_FOR = 120_000;
/** A longer gap on a good link is an outage, which says nothing about its loss. */
const LONGEST_LOSS_RUN = 5;
/** A quiet radio lists its neighbours in every fourth hello. */
const LIST_EVERY = 4;
const NEWS_FOR = 5000;
/** A restarted agent lists a neighbour only once that has answered its challenge, and is busy just then. */
const HANDSHAKE_TAKES = 2000;
const LONGEST_ABSENCE = 15_000;
/** One that was only passing through the same cell is not expected back. */
const FORGET_AFTER = { passing: 20_000, other: 900_000 };

/** A revoked relay must not turn packets back before the others have routed round it. */
const EXPELLED_LISTED_FOR = 10_000;

const PROBE = message('probe', { answer: true });
const ANSWER = message('probe', { answer: false });

/** The neighbours of one radio. It sends that radio's hellos and probes, and runs each neighbour's `Liveness`. */
export class Neighbourhood {
  lastPacketAt: number;
  private readonly table = new Map<number, Neighbour>();
  private readonly wireTraffic = new Traffic();
  private peers: readonly PeerRadio[] = [];
  private expelled: { radio: Messages['heard']['radios'][number]; until: number }[] = [];
  private sequence = 0;
  /** Until then, every hello lists the neighbours. */
  private newsUntil = 0;
  private arrival = { at: -Infinity, visiting: false };
  /** The seconds that the radio has spent scanning. */
  private awayFor = 0;
  private countedAt = -Infinity;

  constructor(
    private readonly env: Env,
    private readonly outbox: Outbox,
    readonly port: Port,
    private readonly listsStations: boolean,
  ) {
    this.lastPacketAt = env.now;
  }

  get all(): Iterable<Readonly<Neighbour>> {
    return this.table.values();
  }

  /** Whether a link depends on the radio. */
  get linked(): boolean {
    return this.some(({ adjacent }) => adjacent);
  }

  get(peer: PeerRadio): Readonly<Neighbour> | undefined {
    return this.table.get(radioKey(peer));
  }

  some(test: (neighbour: Readonly<Neighbour>) => boolean): boolean {
    for (const neighbour of this.table.values()) if (test(neighbour)) return true;
    return false;
  }

  /** Takes note of a fresh packet, before its messages. Gives nobody if the table is full. */
  hear(sender: PeerRadio, introduction: Introduction | undefined): Neighbour | undefined {
    const { now } = this.env;
    const neighbour = introduction ? this.meet(sender, introduction) : this.table.get(radioKey(sender));
    if (!neighbour) return void this.env.emit({ type: 'forgotten', slot: this.port.slot, peer: sender });
    neighbour.lastHeard = this.lastPacketAt = now;
    neighbour.quietSince = Math.max(neighbour.quietSince, now);
    const isNew = !neighbour.heard || introduction;
    if (isNew && (!neighbour.poor || neighbour.wanted)) this.newsUntil = now + NEWS_FOR;
    this.step(neighbour, { type: 'packet' });
    return neighbour;
  }

  handle(neighbour: Neighbour, item: Message): void {
    const { env, port } = this;
    const { delivery } = neighbour;
    if (item.type === 'hello') {
      const outage =
        neighbour.good && delivery.measured && delivery.missedBefore(item.body.sequence) > LONGEST_LOSS_RUN;
      if (outage || this.wireTraffic.isBusy(env.now)) delivery.skipGap();
      delivery.countHello(item.body.sequence, this.awayFor, env.now);
      neighbour.digest = item.body.digest;
      neighbour.cut = item.body.cut;
    } else if (item.type === 'heard') {
      const us = item.body.radios.find(({ node, slot }) => node === env.id && slot === port.slot);
      if (!us && env.now - neighbour.restartedAt < HANDSHAKE_TAKES) return;
      delivery.report(us?.delivery ?? 0, env.now);
      neighbour.wantedThere = us?.wanted ?? false;
      this.settleTerms(neighbour);
    } else if (item.type === 'probe') {
      if (item.body.answer) this.outbox.send(port, neighbour.about.address, [ANSWER]);
    } else if (item.type === 'leaving') {
      const { backIn, to } = item.body;
      neighbour.quietSince = env.now + Math.min(backIn, LONGEST_ABSENCE);
      if (to && neighbour.adjacent) env.emit({ type: 'left', slot: port.slot, node: neighbour.node, to });
      if (backIn === 0) this.step(neighbour, { type: 'moved' });
    }
  }

  /** The radios that the plan has this one link with. */
  expect(peers: readonly PeerRadio[]): void {
    this.peers = peers;
    for (const neighbour of this.table.values()) {
      this.want(neighbour, this.isPlanned(neighbour) ? 'planned' : neighbour.wanted === 'adopted' ? 'adopted' : null);
    }
  }

  /** Has a link that is in no plan carry link state. */
  adopt(peer: PeerRadio, digest: number): void {
    this.want(this.table.get(radioKey(peer))!, 'adopted');
    this.greet(digest);
  }

  /** Once a second: looks at each neighbour, and says hello. */
  beat(digest: number): void {
    const { env } = this;
    for (const neighbour of this.table.values()) {
      const silence = env.now - neighbour.quietSince;
      if (!neighbour.heard) {
        const passing = neighbour.parted && !neighbour.wanted && neighbour.about.routing === env.routing.family;
        if (silence > FORGET_AFTER[passing ? 'passing' : 'other']) this.forget(neighbour);
        continue;
      }
      if (silence > LATE_AFTER && neighbour.adjacent) env.wake('probe');
      else if (silence > LATE_AFTER && silence > neighbour.hellosNeeded * HELLO_INTERVAL) {
        this.step(neighbour, { type: 'silent' });
      } else if (silence >= 0 && this.deservesTrial(neighbour)) {
        // It asks for no answer: that could meet a scan which starts now, and count as loss at the far end.
        this.outbox.send(this.port, neighbour.about.address, [ANSWER]);
      }
      const wasPoor = neighbour.poor;
      neighbour.regrade(env.now);
      if (neighbour.adjacent && neighbour.poor !== wasPoor) env.emit({ type: 'changed' });
      if (!neighbour.up) this.settleTerms(neighbour);
    }
    this.greet(digest);
  }

  /** Probes late neighbours, so that a dead link is told from a lossy or a full one within seconds. */
  hurry(digest: number): void {
    const { env, port } = this;
    const waiting = this.waitsForSomeone();
    if (waiting) this.greet(digest);
    let late = false;
    for (const neighbour of this.table.values()) {
      const silence = env.now - neighbour.quietSince;
      if (silence > LATE_AFTER) this.step(neighbour, { type: 'late' });
      const { state } = neighbour;
      if (state.name !== 'probing' || silence <= LATE_AFTER) continue;
      if (silence >= DEAD_AFTER && state.probes >= neighbour.probesNeeded) this.step(neighbour, { type: 'silent' });
      else {
        if (port.present) this.step(neighbour, { type: 'probed' });
        this.outbox.send(port, neighbour.about.address, [PROBE]);
        late = true;
        if (state.probes > 0) env.emit({ type: 'late', slot: port.slot });
      }
    }
    if (waiting || late) env.wake('probe', env.now + HURRY_INTERVAL);
  }

  /** Takes the driver's counters for each station, and what is now known of its signal. */
  measured(stations: Station[], signalOf: (mac: string) => Signal | undefined): void {
    const { now } = this.env;
    const byMac = new Map(stations.map((station) => [station.mac, station]));
    for (const neighbour of this.table.values()) {
      const station = byMac.get(neighbour.about.mac);
      if (!station) continue;
      const signal = signalOf(station.mac);
      neighbour.signal = signal && signal.readings > 1 ? signal : null;
      if (!station.counters) continue;
      if (neighbour.traffic.count(station.counters.receivedBytes, now)) this.vouchFor(neighbour);
      const fair = neighbour.state.name !== 'probing' && neighbour.up && neighbour.state.since <= this.countedAt;
      neighbour.delivery.countTries(station.counters, { busy: neighbour.traffic.isBusy(now), fair }, now);
    }
    this.countedAt = now;
  }

  /** A wire has one counter for all. While another neighbour is heard on it, the traffic may well be that one's. */
  measuredWire(receivedBytes: number): void {
    const { now } = this.env;
    if (!this.wireTraffic.count(receivedBytes, now) || now - this.lastPacketAt < LATE_AFTER) return;
    for (const neighbour of this.table.values()) if (neighbour.adjacent) this.vouchFor(neighbour);
  }

  scanned(milliseconds: number): void {
    this.awayFor += milliseconds / 1000;
  }

  /** The radio has come to a cell, or back to life. */
  arrive(digest: number, visiting: boolean): void {
    this.arrival = { at: this.env.now, visiting };
    this.newsUntil = this.env.now + NEWS_FOR;
    this.greet(digest);
    this.env.wake('probe', this.env.now + HURRY_INTERVAL);
  }

  /** Says goodbye, so that nobody blames the path for the silence. Twice, as multicast is not retried. */
  leave(to: Tuning | null): void {
    const goodbye = [message('leaving', { backIn: 0, to })];
    if (this.some(({ up }) => up)) for (let times = 0; times < 2; times++) this.outbox.send(this.port, null, goodbye);
    for (const neighbour of this.table.values()) this.step(neighbour, { type: 'moved' });
  }

  /** These nodes no longer belong. */
  expel(nodes: Set<number>): void {
    for (const neighbour of this.table.values()) {
      const { node, slot, adjacent } = neighbour;
      if (!nodes.has(node)) continue;
      const until = this.env.now + EXPELLED_LISTED_FOR;
      if (adjacent) this.expelled.push({ radio: { node, slot, delivery: 1, wanted: true }, until });
      this.step(neighbour, { type: 'moved' });
      this.forget(neighbour);
    }
  }

  /** Has the neighbours keep their links with this radio for so many milliseconds. */
  askForPatience(backIn: number): void {
    this.outbox.send(this.port, null, [message('leaving', { backIn, to: null })]);
  }

  /** The whole cell is about to fall silent for so long. */
  bePatient(milliseconds: number): void {
    for (const neighbour of this.table.values()) {
      neighbour.quietSince = Math.max(neighbour.quietSince, this.env.now + milliseconds);
    }
  }

  /** Sends to the cell, and to each neighbour as well, since only that is retried. */
  tellAll(bytes: Buffer): void {
    this.outbox.send(this.port, null, [bytes]);
    for (const { heard, about } of this.table.values()) if (heard) this.outbox.send(this.port, about.address, [bytes]);
  }

  /** Sends each linked neighbour frames that ask for nothing, for the driver to count. */
  sound(frames: number): void {
    for (const { adjacent, about } of this.table.values()) {
      for (let sent = 0; adjacent && sent < frames; sent++) this.outbox.send(this.port, about.address, [ANSWER]);
    }
  }

  private greet(digest: number): void {
    if (!this.port.present) return;
    this.sequence = (this.sequence + 1) & 255;
    const messages = [message('hello', { sequence: this.sequence, digest, cut: this.port.cut })];
    if (this.env.now < this.newsUntil || this.sequence % LIST_EVERY === 0) {
      const radios = [...this.table.values()]
        .filter(({ heard }) => heard)
        .map(({ node, slot, delivery, wanted }) => ({
          node,
          slot,
          delivery: Math.max(delivery.inwards, 0.01),
          wanted: wanted !== null,
        }));
      this.expelled = this.expelled.filter(({ until }) => until > this.env.now);
      messages.push(message('heard', { radios: [...radios, ...this.expelled.map(({ radio }) => radio)] }));
    }
    this.outbox.send(this.port, null, messages);
  }

  private meet({ node, slot }: PeerRadio, about: Introduction): Neighbour | undefined {
    const known = this.table.get(radioKey({ node, slot }));
    known?.reintroduce(about, this.env.now);
    if (known) return known;
    const planned = this.isPlanned({ node, slot });
    if (this.table.size >= MAX_NEIGHBOURS) {
      // A silent neighbour makes way for anyone, and a spare one for a planned peer.
      const spare = [...this.table.values()].find(({ heard, adjacent }) => !adjacent && (planned || !heard));
      if (!spare) return undefined;
      this.forget(spare);
    }
    const neighbour = new Neighbour(node, slot, about, new Delivery(!this.port.wired && !this.listsStations));
    neighbour.wanted = planned ? 'planned' : null;
    this.table.set(radioKey(neighbour), neighbour);
    return neighbour;
  }

  private forget(neighbour: Neighbour): void {
    this.table.delete(radioKey(neighbour));
    this.env.emit({ type: 'forgotten', slot: this.port.slot, peer: neighbour });
  }

  private isPlanned({ node, slot }: PeerRadio): boolean {
    return this.peers.some((peer) => peer.node === node && peer.slot === slot);
  }

  private want(neighbour: Neighbour, wanted: Neighbour['wanted']): void {
    if (wanted !== neighbour.wanted) this.newsUntil = this.env.now + NEWS_FOR;
    neighbour.wanted = wanted;
    this.settleTerms(neighbour);
  }

  private settleTerms(neighbour: Neighbour): void {
    const twoWay = neighbour.delivery.outwards > 0 && neighbour.about.routing === this.env.routing.family;
    this.step(neighbour, { type: 'terms', twoWay, wanted: neighbour.wanted !== null || neighbour.wantedThere });
  }

  private vouchFor(neighbour: Neighbour): void {
    const { now } = this.env;
    if (now - neighbour.lastHeard > TRAFFIC_VOUCHES_FOR) return;
    neighbour.quietSince = Math.max(neighbour.quietSince, now);
    this.step(neighbour, { type: 'traffic' });
  }

  private step(neighbour: Neighbour, event: LivenessEvent): void {
    const { env } = this;
    const before = neighbour.adjacent;
    const wasUp = neighbour.up;
    neighbour.step(event, env.now);
    if (neighbour.up && !wasUp) env.wake('adoption');
    const { adjacent } = neighbour;
    if (adjacent === before) return;
    this.newsUntil = env.now + NEWS_FOR;
    const level = neighbour.wanted === 'planned' && !neighbour.parted ? 'info' : 'debug';
    env.log(level, `${this.port.name}: link to ${neighbour.about.name} is ${adjacent ? 'up' : 'down'}`);
    env.emit({ type: 'links' });
  }

  /** Unicast tells whether the path or the traffic loses hellos. A faint signal is explanation enough. */
  private deservesTrial({ up, delivery, signal }: Neighbour): boolean {
    return up && delivery.isInDoubt(this.env.now) && !isFaint(signal && signal.asTuned(this.env.now));
  }

  private waitsForSomeone(): boolean {
    if (this.env.now - this.arrival.at > HURRY_FOR) return false;
    return this.arrival.visiting ? !this.linked : this.peers.some((peer) => !this.get(peer)?.up);
  }
}
