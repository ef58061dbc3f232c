import type { Server } from 'node:http';
import { join, resolve } from 'node:path';
import type { Config } from '../../config/types.js';
import type { Fleet } from '../../topology/fleet.js';
import type { Order } from '../../updates/order.js';
import { stageOf } from '../../updates/stages.js';
import { encodeStatus, updateView, type UpdateView } from '../../updates/status.js';
import { Chore } from '../host/chore.js';
import type { RunningDaemon } from '../start.js';
import { OrderClock } from './clock.js';
import { decide, packageFor, type Decision } from './decide.js';
import { Fetcher, type Source } from './fetcher.js';
import { replaceFile } from '../host/files.js';
import { INSTALLED } from './installed.js';
import * as installer from './installer.js';
import { markAsBackground, serveNeighbours } from './server.js';
import { Store, type Place } from './store.js';
import { standingOf, Trial } from './trial.js';

const STEP_MS = 1000;
/** By then an order has reached every node that can read it. */
const PATIENCE_MS = 120_000;
/** A node says that it installs, and listens for a halt, this long before it does. */
const NOTICE_MS = 3000;
/** After a start, the mesh may have a cancellation or a failure to tell of. */
const LISTEN_MS = 20_000;
const PICK_UP_MS = 60_000;

/** Takes a node through a rollout. */
export class Updater {
  private readonly store: Store;
  private readonly clock: OrderClock;
  private readonly fetcher: Fetcher;
  private readonly stepping: Chore;
  private readonly serving: Chore;
  private timer: NodeJS.Timeout | undefined;
  private server: Server | undefined;
  private operatorKey: string | undefined;
  private trial: Trial | undefined;
  /** The status as it was last told to the mesh, and as it is on the disk. */
  private said = '';
  private saved = '';
  private heldSince = performance.now();
  private readySince: number | null = null;
  private requestedAt = performance.now();
  /** The installer has not picked up the request for this order. */
  private unheard = false;

  private constructor(
    private readonly config: Config,
    private readonly running: RunningDaemon,
    private readonly folder: string,
    private last: UpdateView | null,
  ) {
    const store = (this.store = new Store(folder, config.mesh.domain));
    const clock = (this.clock = new OrderClock({ config, log: running.log }));
    this.fetcher = new Fetcher({
      port: config.mesh.port,
      store,
      clock,
      sources: () => sourcesIn(running.daemon.fleet()),
      accept: (document) => this.accept(document, null),
      wantsPieces: () => !this.hasStopped,
    });
    this.stepping = new Chore('the update', running.troubles, () => this.step());
    this.serving = new Chore('passing updates on', running.troubles, () => this.serve());
  }

  /** `last` is what the node said before it restarted. */
  static async start(
    config: Config,
    running: RunningDaemon,
    folder: string,
    last: UpdateView | null,
  ): Promise<Updater> {
    const updater = new Updater(config, running, folder, last);
    await updater.followKey(running.daemon.fleet());
    void markAsBackground(running.tables, config.mesh.port);
    void updater.stepping.request();
    void updater.serving.request();
    updater.timer = setInterval(() => void updater.stepping.request(), STEP_MS).unref();
    return updater;
  }

  async stop(): Promise<void> {
    clearInterval(this.timer);
    this.fetcher.stop();
    await Promise.all([this.stepping.stop(), this.serving.stop()]);
    this.server?.close().closeAllConnections();
  }

  describe(): { serial: number; running: string | null; wanted: Place[] } {
    return { serial: this.store.order?.serial ?? 0, running: INSTALLED?.version ?? null, wanted: this.store.wanted };
  }

  /** `age` is the seconds since it was signed, if the sender knows. Throws the reason if it is refused. */
  async accept(document: Buffer, age: unknown): Promise<void> {
    const isNews = await this.store.accept(document, this.running.daemon.fleet().operatorKey);
    this.clock.learn(this.store.order!.serial, age);
    if (isNews) {
      this.heldSince = performance.now();
      this.readySince = null;
      this.unheard = false;
    }
  }

  addPiece(place: Place, piece: Buffer): Promise<void> {
    return this.store.write(place, piece);
  }

  /** Whether the order in force has failed here, or halted. */
  private get hasStopped(): boolean {
    const { last, store } = this;
    return last?.serial === store.order?.serial && (last?.phase === 'failed' || last?.phase === 'halted');
  }

  private async serve(): Promise<void> {
    const { config, running, store, clock } = this;
    const isNeighbour = (from: string): boolean =>
      running.daemon.fleet().neighbours.some((each) => from === `${each.address}%${each.interface}`);
    this.server ??= await serveNeighbours(config.mesh.port, store, clock, isNeighbour);
  }

  private async followKey({ operatorKey }: Fleet): Promise<void> {
    const key = Buffer.from(operatorKey ?? []).toString('hex');
    if (key !== this.operatorKey) await this.store.load(operatorKey);
    this.operatorKey = key;
  }

  private async step(): Promise<void> {
    const fleet = this.running.daemon.fleet();
    await this.followKey(fleet);
    void this.fetcher.fetch();
    const { order } = this.store;
    if (installer.isInstalling()) return this.report(fleet, order, await this.followInstaller(order));
    const decision: Decision = order ? this.decide(fleet, order) : { phase: 'idle' };
    // Saved before the installer is asked: it is what wakes the updater of the new release.
    await this.report(fleet, order, decision);
    const now = performance.now();
    this.readySince = decision.phase === 'installing' ? (this.readySince ?? now) : null;
    if (order && now - (this.readySince ?? now) >= NOTICE_MS && now >= LISTEN_MS) await this.install(order);
  }

  private decide({ self, nodes }: Fleet, order: Order): Decision {
    const { last, store } = this;
    const members = nodes
      .filter(({ id }) => id !== self)
      .map((node) => ({ ...node, update: node.update && updateView(node.update.status) }));
    return decide({
      order,
      self,
      members,
      installed: INSTALLED,
      bar: this.bar(),
      problem: this.fetcher.problem,
      halt: last?.serial === order.serial && last.phase === 'halted' ? last.note : null,
      result: installer.resultOf(order),
      whole: store.wanted.length === 0,
      age: this.clock.age(order.serial),
      patient: performance.now() - this.heldSince < PATIENCE_MS,
    });
  }

  private bar(): string | null {
    if (!this.config.updates.enabled) return 'its config does not allow updates';
    if (!installer.hasInstaller()) return 'it does not run under systemd';
    return this.unheard ? 'rooftop-update.path does not answer' : null;
  }

  private async install(order: Order): Promise<void> {
    const own = packageFor(order, INSTALLED)!;
    const before = await standingOf(this.running.daemon, this.config.mesh.port);
    if (order !== this.store.order) return;
    const paths = { file: resolve(this.store.pathOf(own.sha256)), stateDir: resolve(this.config.node.stateDir) };
    this.requestedAt = performance.now();
    this.readySince = null;
    this.trial = undefined;
    await installer.requestInstall(order, own, paths, before);
  }

  private async followInstaller(order: Order | null): Promise<Decision> {
    const result = order && installer.resultOf(order);
    if (result?.outcome === 'failed') return { phase: 'failed', note: result.reason };
    if (installer.isRequested() && performance.now() - this.requestedAt > PICK_UP_MS) {
      this.unheard = true;
      await installer.withdrawRequest();
    }
    const terms = installer.termsOfTrial();
    if (!terms || terms.version !== INSTALLED?.version) return { phase: 'installing' };
    this.trial ??= new Trial(terms.before, terms.seconds);
    const standing = await standingOf(this.running.daemon, this.config.mesh.port, terms.before.dependants);
    if (this.trial.judge(standing, performance.now())) await installer.reportPassed();
    return { phase: 'trial' };
  }

  private async report({ self }: Fleet, order: Order | null, { phase, note }: Decision): Promise<void> {
    const view: UpdateView = {
      serial: order?.serial ?? 0,
      phase,
      running: INSTALLED?.version ?? null,
      target: (order && (packageFor(order, INSTALLED) ?? order.packages[0]))?.version ?? null,
      held: order ? 10 * Math.floor(10 * this.store.share) : 0,
      stage: order?.packages.length ? stageOf(order, self) + 1 : null,
      note: note ?? null,
    };
    const status = Buffer.from(encodeStatus(view));
    if (status.toString() !== this.said) {
      if (order && (phase !== this.last?.phase || view.note !== this.last.note)) {
        const words = [view.target ? `update to ${view.target}` : 'update', phase, note].filter(Boolean);
        this.running.log(phase === 'failed' ? 'warn' : 'info', words.join(': '));
      }
      this.said = status.toString();
      this.last = view;
      this.running.daemon.reportUpdate(status);
    }
    if (!order || this.saved === this.said) return;
    await replaceFile(join(this.folder, 'status.json'), status);
    this.saved = status.toString();
  }
}

function sourcesIn({ nodes, neighbours }: Fleet): Source[] {
  return neighbours.flatMap(({ node, address, interface: zone, poor }) => {
    const status = nodes.find(({ id }) => id === node)?.update?.status;
    const update = status && updateView(status);
    return update ? { address: `${address}%${zone}`, poor, update } : [];
  });
}
