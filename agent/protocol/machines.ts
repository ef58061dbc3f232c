// The one place where the machines meet: who hears each input, timer and event.
import { Database, type Content, type Entry } from '../topology/database.js';
import { KIND, type Records } from '../topology/records.js';
import { Access } from './access/access.js';
import type { Event } from './events.js';
import { Identity } from './identity.js';
import type { Input, InterfaceInfo } from './io.js';
import { Fetcher } from './linkstate/fetcher.js';
import { Flooding } from './linkstate/flooding.js';
import { Membership } from './linkstate/membership.js';
import { Originator } from './linkstate/originator.js';
import { Sync } from './linkstate/sync.js';
import { Paths } from './measure/paths.js';
import { Memory } from './memory.js';
import { formatId } from './names.js';
import { Adoption } from './neighbour/adoption.js';
import { HELLO_INTERVAL } from './neighbour/neighbourhood.js';
import { Planning } from './plan/planning.js';
import { Probation } from './plan/probation.js';
import { Settings } from './plan/settings.js';
import { Switching } from './plan/switching.js';
import { Answers } from './radio/answers.js';
import { Deafness } from './radio/deafness.js';
import { Radios } from './radio/radios.js';
import { Ranging } from './radio/ranging.js';
import { Scanner } from './radio/scanner.js';
import { Search } from './radio/search.js';
import { OwnRecords } from './report/own-records.js';
import { Retired } from './report/retired.js';
import { Troubles } from './report/troubles.js';
import { Network, TOPOLOGY_KNOWN_AFTER } from './route/network.js';
import { Upstream } from './route/upstream.js';
import { Runtime, type AgentOptions } from './runtime.js';
import { FIRST_TIMERS, type Timer } from './timers.js';
import { Guard } from './trust/guard.js';
import { plainDecoder } from './wire/decoder.js';
import { isDoorPacket } from './wire/door-packet.js';
import { Gate } from './wire/gate.js';
import { BUCKETS } from './wire/messages.js';
import { Outbox } from './wire/outbox.js';

/** What a slow box needs to restart its agent. */
const RESTART_TAKES = 5000;

export class Machines {
  readonly env: Runtime;
  readonly mesh: Membership;
  readonly guard: Guard;
  readonly outbox: Outbox;
  readonly gate: Gate;
  readonly flooding: Flooding;
  readonly fetcher: Fetcher;
  readonly radios: Radios;
  readonly scanner: Scanner;
  readonly settings: Settings;
  readonly planning: Planning;
  readonly retired: Retired;
  private readonly identity: Identity;
  private readonly sync: Sync;
  private readonly originator: Originator;
  private readonly adoption: Adoption;
  private readonly paths: Paths;
  private readonly switching: Switching;
  private readonly probation: Probation;
  private readonly search: Search;
  private readonly deafness: Deafness;
  private readonly ranging: Ranging;
  private readonly answers: Answers;
  private readonly troubles: Troubles;
  private readonly upstream: Upstream;
  private readonly network: Network;
  private readonly records: OwnRecords;
  private readonly memory: Memory;
  private readonly access: Access;

  constructor(options: AgentOptions) {
    const { decoder = plainDecoder } = options;
    const env = (this.env = new Runtime(options, (event) => this.route(event)));
    const { saved } = (this.memory = new Memory(env, options.saved));
    const mesh = (this.mesh = new Membership(env, new Database(BUCKETS), options.largeFrom));
    this.guard = new Guard(env, mesh, decoder, options.savedIdentity ?? null);
    const { trust, porter, inspector, censor, deeds } = this.guard;
    const outbox = (this.outbox = new Outbox(env, trust.keyring));
    this.identity = new Identity(env);
    this.gate = new Gate(env, outbox, decoder, porter);
    const flooding = (this.flooding = new Flooding(env, mesh, outbox, { decoder, inspector, censor }));
    this.fetcher = new Fetcher(env, mesh, flooding);
    this.sync = new Sync(env, mesh, outbox, flooding, this.fetcher);
    this.originator = new Originator(env, mesh, flooding, decoder, trust);
    this.adoption = new Adoption(env, mesh);
    const radios = (this.radios = new Radios(
      env,
      mesh,
      outbox,
      structuredClone(saved?.cards ?? []),
      saved?.radar ?? [],
    ));
    const paths = (this.paths = new Paths(env, mesh, radios, saved));
    const probation = (this.probation = new Probation(env));
    const progress = (this.switching = new Switching(env, mesh, radios, paths, probation.boot));
    const scanner = (this.scanner = new Scanner(env, mesh, progress));
    this.search = new Search(env, mesh, {
      radios,
      scanner,
      paths: paths.table,
      progress,
      outsiders: this.guard.suspects,
    });
    this.deafness = new Deafness(env);
    const ranging = (this.ranging = new Ranging(env, mesh));
    this.answers = new Answers(env, { radios, paths, scanner, ranging });
    this.troubles = new Troubles(env);
    this.retired = new Retired(env, mesh, saved?.retired ?? []);
    this.settings = new Settings(env, mesh, trust, saved?.settings);
    this.planning = new Planning(env, mesh, { settings: this.settings, fetcher: this.fetcher, deeds });
    this.upstream = new Upstream(env, mesh, trust);
    this.network = new Network(env, mesh, radios, this.guard);
    this.records = new OwnRecords(env, mesh, { radios, paths, probation, trust });
    this.access = new Access(env, mesh);
  }

  input(input: Input): void {
    switch (input.type) {
      case 'interfaces':
        return this.setInterfaces(input.interfaces, input.blocked);
      case 'access':
        return this.access.set(input.radios);
      case 'address':
        return this.radios.setAddress(input.interface, input.address);
      case 'planned':
        return this.planning.planned(input.ticket, input.result);
      case 'upstream':
        return this.upstream.set(input);
      case 'answered':
        return this.records.setAnswered(input.answered);
      case 'update':
        return this.records.setUpdate(input.status);
      case 'blind':
        return this.probation.setBlind(input.blind);
      case 'trouble':
        this.troubles.setHost(input.messages);
        return this.records.reviewSoon();
      case 'stopping':
        for (const { neighbours } of this.radios.all) neighbours.askForPatience(RESTART_TAKES);
        if (this.env.id !== 0) this.records.stop();
        return this.flooding.flush();
    }
    const radio = this.radios.named(input.interface);
    if (input.type === 'radar') radio?.meetRadar(input.channels, null);
    else if (radio) this.answers.take(radio, input);
  }

  packet(name: string, from: string, packet: Buffer): void {
    const radio = this.radios.named(name);
    if (radio && isDoorPacket(packet) && this.guard.door.receive(radio, from, packet)) return;
    // What is still queued from the cell that a radio has just left would bring its neighbours back to life.
    const admitted = radio && (radio.wired || radio.tuned) && this.gate.admit(radio, from, packet);
    const neighbour = admitted && radio.neighbours.hear(admitted.header, admitted.introduction);
    if (!neighbour) return;
    for (const item of admitted.messages) {
      if (item.type === 'pieces') this.flooding.receive(radio, neighbour, item.body);
      else if (item.type === 'radar') radio.meetRadar(item.body.channels, item.body.to);
      else if (item.type === 'ack') this.flooding.acknowledge(neighbour, item.body.batches);
      else if (item.type === 'buckets' || item.type === 'have' || item.type === 'want') {
        const peer = this.flooding.peers.get(neighbour.node);
        if (peer) this.sync.handle(peer, item);
      } else radio.neighbours.handle(neighbour, item);
    }
  }

  timer(timer: Timer): void {
    const { env, mesh, radios, switching, guard } = this;
    switch (timer) {
      case 'hello':
        env.wake('hello', env.now + HELLO_INTERVAL * (0.95 + 0.1 * env.random()));
        // The waits that follow a start end in this time.
        if (env.uptime < 2 * (TOPOLOGY_KNOWN_AFTER + HELLO_INTERVAL)) this.records.reviewSoon();
        return radios.all.forEach(({ neighbours }) => neighbours.beat(mesh.database.digest));
      case 'probe':
        return radios.all.forEach(({ neighbours }) => neighbours.hurry(mesh.database.digest));
      case 'radar':
        return radios.all.forEach((radio) => radio.warn());
      case 'radios':
        env.wake('radios');
        for (const radio of radios.all) {
          guard.door.knock(radio);
          if (radio.wired) continue;
          radio.maintain();
          if (!switching.awaitsCheck) this.deafness.check(radio, mesh.adriftSince !== null);
          this.scanner.attend(radio, this.ranging.isSounding(radio));
        }
        return radios.checkMacs();
      case 'upkeep':
        env.wake('upkeep');
        // Parts fall apart and join again during every switch, so that is logged only if it lasts.
        if (!switching.settling) mesh.announce();
        this.gate.expire();
        return this.flooding.upkeep();
      case 'switch':
        return switching.countdownOver();
      case 'trial':
        return switching.check();
      case 'describe':
        return this.describe();
      case 'routes':
        return this.configureNetwork();
      case 'measurements':
        return this.records.publishMeasurements(switching.planned, this.scanner.onAirAt);
      case 'part':
        return mesh.refresh();
      case 'flush':
        return this.flooding.flush();
      case 'sync':
        return this.sync.compare();
      case 'fetch':
        return this.fetcher.chase();
      case 'originate':
        return this.originator.maintain(this.identity.patience(this.outbox.session));
      case 'adoption':
        return this.adoption.consider(radios.neighbourhoods);
      case 'paths':
        return this.paths.follow();
      case 'search':
        return this.search.run();
      case 'probation':
        return this.probation.review();
      case 'settings':
        return this.settings.maintain();
      case 'leader':
        return this.planning.run(radios.allWired);
      case 'rekey':
        return guard.trust.keyring.review();
      case 'deeds':
        return guard.deeds.review().forEach((node) => this.flooding.reconsider(node));
      case 'unsigned':
        return this.flooding.drop(guard.inspector.unsigned());
      case 'access':
        return this.access.run();
      case 'fleet':
        return env.perform({ type: 'fleet' });
    }
  }

  private route(event: Event): void {
    const { env, radios, records } = this;
    switch (event.type) {
      case 'changed':
        return records.reviewSoon();
      case 'publish':
        return this.originator.publish(event);
      case 'record':
        return this.recordArrived(event.entry, event.old);
      case 'dropped':
        this.guard.deeds.doubt();
        return this.mesh.noticeDropped(event.entries);
      case 'charter':
        return this.charterArrived(event.first);
      case 'secrets':
        this.guard.secretsChanged(radios.all, event.switched);
        // OSPF changes its key at the same moment on all nodes.
        if (event.switched) this.configureNetwork();
        return records.reviewSoon();
      case 'part':
        env.wake('adoption');
        env.wake('leader');
        env.wake('access');
        env.wake('fleet');
        this.network.notice(env.id);
        if (this.upstream.mayStandBack(this.probation.avoided) || this.retired.ids.length > 0) records.reviewSoon();
        return this.switching.consider();
      case 'twin':
        if (event.session === null || this.identity.yieldsTo(event.session, this.outbox.session)) this.yieldId();
        return;
      case 'links':
        this.flooding.choosePeers(radios.neighbourhoods);
        env.wake('fleet');
        return records.reviewSoon();
      case 'forgotten':
        return this.gate.forget(event.slot, event.peer);
      case 'left':
        return this.search.neighbourLeft(event);
      case 'visit-over':
        return this.search.visitOver(event);
      case 'assigned':
        radios.assign(event.assignment, event.occasion === 'switch');
        records.reviewSoon();
        if (event.occasion === 'start') return;
        records.switched();
        this.store();
        return this.configureNetwork();
      case 'evacuating':
        return this.switching.evacuate(event.slot, event.channel);
      case 'tried':
        return radios.all.forEach((radio) => radio.place({ type: 'tried', linked: radio.neighbours.linked }));
      case 'settings-failed':
        return this.settings.undo(event.serial);
      case 'planner-failed':
        return this.probation.standAside();
    }
    const radio = radios.at(event.slot);
    if (!radio) return;
    if (event.type === 'arrived') {
      radio.neighbours.arrive(this.mesh.database.digest, radio.visit !== null);
      this.guard.door.stir(radio, false);
    } else if (event.type === 'unreadable') this.guard.door.puzzled(radio);
    else if (event.type === 'asking') this.scanner.keepListening(radio, event.until);
    else if (event.type === 'link-failed') this.paths.fail(radio, event.peer);
    else if (event.type === 'unheard') radio.strike(event.block);
    else if (radio.wired) env.perform({ type: 'measure', interface: radio.name });
    else radio.drive({ type: 'measure' });
  }

  private recordArrived(entry: Entry, old: Content | undefined): void {
    const { origin, kind, content } = entry;
    if (origin === this.env.id) this.originator.notice(entry);
    if (origin === this.env.id && kind === KIND.info) this.probation.notice(entry);
    if (kind === KIND.info) this.paths.meet(origin);
    if (kind <= KIND.state || kind === KIND.update) this.env.wake('fleet', this.env.now + this.mesh.pace);
    if (kind === KIND.access) this.env.wake('access');
    if (kind === KIND.certificate) this.guard.deeds.doubt();
    if (kind === KIND.links) this.network.fallback.notice(entry);
    if (kind <= KIND.links && this.switching.planned) this.network.notice(origin);
    if (kind <= KIND.links && this.upstream.mayStandBack(this.probation.avoided)) this.records.reviewSoon();
    if (kind === KIND.info || kind === KIND.links) this.mesh.notice(entry, old);
    else if (kind === KIND.allMeasurements) this.fetcher.arrived(entry);
    else if (kind === KIND.plan || kind === KIND.commit) this.switching.consider();
    else if (kind === KIND.settings && content.value)
      this.settings.offered(origin, (content.value as Records['settings']).document);
  }

  private charterArrived(first: boolean): void {
    const { guard, flooding, radios } = this;
    guard.charterChanged(radios.all);
    if (first) this.originator.signAll();
    const expelled = this.gate.review();
    for (const { neighbours } of radios.all) neighbours.expel(expelled);
    flooding.drop(guard.inspector.outlawed(first));
    for (const origin of [...this.mesh.database.origins()]) flooding.reconsider(origin);
    this.settings.followKey();
    this.env.wake('fleet');
    this.records.reviewSoon();
  }

  private setInterfaces(interfaces: InterfaceInfo[], blocked: { name: string; why: string }[] = []): void {
    const { env, switching } = this;
    const { saved } = this.memory;
    this.troubles.setBlocked(blocked);
    const starting = env.id === 0;
    if (starting) {
      const usual = this.identity.first(saved, interfaces);
      this.become(this.guard.trust.certifiedId ?? usual);
      for (const timer of FIRST_TIMERS) env.wake(timer);
    }
    const added = this.radios.update(interfaces);
    this.ranging.update(this.radios.all);
    const resumed = saved?.id === env.id ? saved.assignment : null;
    if (starting || added.length > 0) switching.start(starting ? resumed : switching.assignment);
    for (const { slot } of added) env.emit({ type: 'arrived', slot });
    this.records.reviewSoon();
  }

  private describe(): void {
    const { settings, radios } = this;
    if (this.upstream.awaited) return;
    const role = this.upstream.role(this.probation.avoided);
    this.records.publish({
      assignment: this.switching.assignment,
      strangers: this.search.beyondReach,
      upstream: role === 'serving',
      standby: role === 'standby',
      dark: this.upstream.dark,
      outside: this.upstream.outside,
      retired: this.retired.review(),
      awaitsCheck: this.switching.awaitsCheck,
      settingsSerial: settings.serial,
      undoneSerial: settings.undone,
      troubles: this.troubles.review(radios.all, this.guard.troubles(this.outbox.silentUntil)),
      trust: this.guard.report(),
      problems: this.planning.problems,
    });
    this.ranging.update(radios.all);
    this.store();
    this.configureNetwork();
  }

  private configureNetwork(): void {
    const { assignment } = this.switching;
    const unsteady = this.probation.avoided;
    if (!assignment || this.upstream.awaited) return;
    const offersDefault = this.upstream.role(unsteady) === 'serving';
    this.network.update({ assignment, offersDefault, unsteady, settings: this.settings.inForce?.settings });
  }

  private store(): void {
    const { radios, switching, settings, retired, paths } = this;
    const essentials = {
      cards: radios.cards,
      assignment: switching.assignment,
      settings: settings.save(),
      radar: radios.radar,
    };
    this.memory.keep({ ...essentials, ...(retired.ids.length > 0 && { retired: retired.ids }) }, () => paths.save());
  }

  private become(id: number): void {
    const { env, guard } = this;
    env.id = id;
    this.mesh.startAlone();
    guard.trust.become(id);
    env.emit({ type: 'publish', kind: 'certificate', value: guard.trust.certificate });
  }

  private yieldId(): void {
    const { env, outbox } = this;
    const old = formatId(env.id);
    this.records.reviewSoon();
    if (this.guard.trust.enforced) {
      if (env.now >= outbox.silentUntil) outbox.silentUntil = this.identity.standBack();
      // The original times each meeting by the session.
      outbox.renewSession();
      return this.radios.all.forEach((radio) => radio.steer());
    }
    for (const { neighbours } of this.radios.all) neighbours.leave(null);
    outbox.renewSession();
    this.originator.reset();
    this.become(this.identity.another());
    env.log('warn', `another node has the id ${old}, as a clone would; now ${formatId(env.id)}`);
    this.records.reset();
    this.switching.start(null);
  }
}
