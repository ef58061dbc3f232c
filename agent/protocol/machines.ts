import { Database } from '../topology/database.js';
import { Access } from './access/access.js';
import type { Event } from './events.js';
import { Identity } from './identity.js';
import { Fetcher } from './linkstate/fetcher.js';
import { Flooding } from './linkstate/flooding.js';
import { Membership } from './linkstate/membership.js';
import { Originator } from './linkstate/originator.js';
import { Sync } from './linkstate/sync.js';
import { Paths } from './measure/paths.js';
import { Memory } from './memory.js';
import { Adoption } from './neighbour/adoption.js';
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
import { Network } from './route/network.js';
import { Upstream } from './route/upstream.js';
import { Runtime, type AgentOptions } from './runtime.js';
import { Guard } from './trust/guard.js';
import { plainDecoder } from './wire/decoder.js';
import { Gate } from './wire/gate.js';
import { BUCKETS } from './wire/messages.js';
import { Outbox } from './wire/outbox.js';

/** Makes an agent's machines, and gives each those that it may read. `dispatch/` says who hears what. */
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
  readonly identity: Identity;
  readonly sync: Sync;
  readonly originator: Originator;
  readonly adoption: Adoption;
  readonly paths: Paths;
  readonly switching: Switching;
  readonly probation: Probation;
  readonly search: Search;
  readonly deafness: Deafness;
  readonly ranging: Ranging;
  readonly answers: Answers;
  readonly troubles: Troubles;
  readonly upstream: Upstream;
  readonly network: Network;
  readonly records: OwnRecords;
  readonly memory: Memory;
  readonly access: Access;

  constructor(options: AgentOptions, dispatch: (machines: Machines, event: Event) => void) {
    const { decoder = plainDecoder } = options;
    const env = (this.env = new Runtime(options, (event) => dispatch(this, event)));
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
}
