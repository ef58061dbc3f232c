import { isDisplaced } from '../../topology/diagnosis.js';
import { assignmentOf, awaitsCheck, linkState, usesRadarChannels } from '../../topology/part.js';
import { planRequestOf } from '../../topology/planner/plan-request.js';
import type { Assignment, PlanRequest, PlanResult } from '../../topology/plan.js';
import { disruptionOf, firstStep, withinCapabilities, type Plan } from '../../topology/planner/rollout.js';
import type { Env } from '../env.js';
import type { Fetcher } from '../linkstate/fetcher.js';
import type { Mesh } from '../linkstate/membership.js';
import { Penalty } from '../penalty.js';
import type { Deeds } from '../trust/deeds.js';
import { encode } from '../wire/codec.js';
import { assignment as assignmentCodec } from '../wire/record-codecs.js';
import { Envoy } from './envoy.js';
import { stepLeader, type Leader, type LeaderEvent, type Outcome } from './leader.js';
import type { Settings } from './settings.js';
import { PART_STEADY, Watch } from './watch.js';

/** After a power cut the old plan is given time to come up by itself. */
const WARM_UP = 16_000;
/** Measurements that take longer to fetch lie behind a poor link, and the other ends of their paths must do. */
const FETCH_WITHIN = 6000;
/** Many times what the built-in modules need on a slow box. It doubles with each miss, for slow modules. */
const DEADLINE = { fixed: 45_000, perNode: 300 };
/** A planner that gives no plan for a broken mesh this often in a row lets another node try. */
const MAX_FAILURES = 3;
/** The price of a retune triples with each time that all radios have lately been moved. */
const DISRUPTION_HALF_LIFE = 3 * 3_600_000;
/** From there on, a price is over twice the usual. */
const DEAR_ABOVE = 0.75;
/** A move between radar channels costs ten times the outage of another, so it is weighed only this often. */
const RECHECK_EVERY = 6 * 3_600_000;
/** A check and the trial after it. Nodes that take longer do not hold up the others' repairs. */
const CHECKS_WAITED_FOR = 100_000;
/** In each second with nothing to mend, the odds of looking for other parts and for deeds to renew. */
const IDLE_WORK_ODDS = 1 / 30;

/** Runs the `Leader`: has plans made when the `Watch` calls for them, and sees them through. */
export class Planning {
  /** From the last plan. */
  problems: string[] = [];
  private leader: Leader = { name: 'follower', dropped: 0 };
  private watch: Watch;
  private readonly settings: Settings;
  private readonly fetcher: Fetcher;
  private readonly deeds: Deeds;
  private readonly envoy: Envoy;
  private readonly disruption = new Penalty(DISRUPTION_HALF_LIFE, 3);
  private asked = { nodes: [] as number[], reason: '' };
  /** The rest of a plan whose first step is under way. */
  private sequel: Plan | null = null;
  /** Since when plans have had to leave links on their radar channels; null if none has. */
  private heldSince: number | null = null;
  private awaitedSince: number | null = null;
  private dueSince: number | null = null;
  private failures = { inARow: 0, overdue: 0 };
  /** Of the settings that the last plan was made under; -1 if that plan came to nothing. */
  private plannedSerial: number;
  /** The first plan under new settings, and who must still be there after it. */
  private onApproval: { serial: number; nodes: number[] } | null = null;

  constructor(
    private readonly env: Env,
    private readonly mesh: Mesh,
    { settings, fetcher, deeds }: { settings: Settings; fetcher: Fetcher; deeds: Deeds },
  ) {
    this.settings = settings;
    this.fetcher = fetcher;
    this.deeds = deeds;
    this.watch = new Watch(env, mesh);
    this.envoy = new Envoy(env, mesh);
    this.plannedSerial = settings.serial;
  }

  request(): PlanRequest {
    const { config, cellPrefix, rendezvous, id: seed, now } = this.env;
    const { database, part } = this.mesh;
    const reservedCells = this.envoy.borrowed ? [rendezvous, this.envoy.borrowed] : [rendezvous];
    const mayRecheck = this.isRecheckDue && !this.watch.fault;
    // The switches that an unsteady node caused should not keep it out once it has recovered.
    const disruption = this.disruption.at(now) / (this.watch.recovered ? 2 : 1);
    const given = {
      pool: config.mesh.pool,
      cellPrefix,
      seed,
      reservedCells,
      rendezvous,
      thrift: 3 ** disruption,
      mayRecheck,
      now,
    };
    return planRequestOf(database, part, { ...given, settings: this.settings.inForce?.settings });
  }

  /** Called when the part has changed, and then once a second for as long as this node leads. */
  run(cabled: boolean): void {
    const { env, mesh } = this;
    // The links that a check holds up are neither broken nor proven yet.
    const waiting = this.waitsForCheck();
    if (!waiting || this.leader.name !== 'committed') this.step({ type: 'time' });
    this.step({ type: mesh.part.planner === env.id ? 'elected' : 'deposed' });
    const { leader } = this;
    if (leader.name === 'follower') return;
    env.wake('leader');
    if (leader.name === 'watching' && !waiting) this.decide(cabled);
    else if (leader.name === 'proposed') {
      const { database, part, pace } = mesh;
      const silent = leader.affected.filter((node) => database.get(node, 'ack')?.plan !== leader.plan);
      const poor = leader.affected.filter((node) => database.get(node, 'links')?.links.every((link) => link.poor));
      this.step({ type: 'progress', silent, poor, part: part.nodes, pace });
    }
  }

  planned(ticket: number, { assignments, problems }: PlanResult): void {
    const { env, watch, leader } = this;
    this.step({ type: 'computed', ticket });
    // The answer to a request that was given up moves nothing.
    if (this.leader === leader) return;
    for (const problem of problems) if (!this.problems.includes(problem)) env.log('warn', problem);
    this.problems = problems;
    env.emit({ type: 'changed' });
    if (this.mesh.part.planner !== env.id) return;
    const plan: Plan = new Map(assignments?.map((assignment, index) => [this.asked.nodes[index], assignment]));
    const running = this.runningOf(plan.keys());
    const broken = watch.fault?.poor === false;
    this.disruption.add(disruptionOf(running, plan), env.now);
    // A repair cannot wait for two switches, and has nothing to keep running meanwhile.
    const first = broken || this.onApproval ? null : firstStep(running, plan);
    const proposed = this.propose(first ?? plan, this.asked.reason);
    this.sequel = first && plan;
    watch.computed(proposed);
    if (!proposed) this.onApproval = null;
    // What is too dear now may be worth its price once that has fallen, though calm air brings no news.
    if (!proposed && this.disruption.at(env.now) > DEAR_ABOVE) watch.review();
    this.failures.inARow = broken && !assignments ? this.failures.inARow + 1 : 0;
    if (this.failures.inARow >= MAX_FAILURES) this.resign('its modules give no plan');
  }

  private get isRecheckDue(): boolean {
    return this.heldSince !== null && this.env.now - this.heldSince >= RECHECK_EVERY;
  }

  private waitsForCheck(): boolean {
    const { now } = this.env;
    const awaited = this.leader.name !== 'follower' && awaitsCheck(this.mesh.database, this.mesh.part);
    this.awaitedSince = awaited ? (this.awaitedSince ?? now) : null;
    return this.awaitedSince !== null && now - this.awaitedSince < CHECKS_WAITED_FOR;
  }

  private decide(cabled: boolean): void {
    const { env, mesh, watch, fetcher } = this;
    // Alone and with no way out, a node has nothing to plan, and addresses would only look like success.
    if (mesh.part.nodes.size === 1 && !mesh.part.hasGateway && !assignmentOf(mesh.database, env.id)) return;
    if (env.uptime < (env.resumed ? WARM_UP : PART_STEADY)) return;
    if (this.isRecheckDue) watch.review();
    const newSettings = this.settings.serial !== this.plannedSerial && watch.isSteady(cabled);
    const reason =
      watch.reasonToPlan(cabled) ??
      (newSettings && watch.fault?.poor !== false ? 'the network-wide settings have changed' : null);
    if (reason || watch.fault) fetcher.want(FETCH_WITHIN);
    this.dueSince = reason ? (this.dueSince ?? env.now) : null;
    if (reason && this.dueSince !== null) {
      if (!fetcher.lacks(this.dueSince) || env.now - this.dueSince >= FETCH_WITHIN + 2 * mesh.pace) this.ask(reason);
    } else if (!watch.fault && env.random() < IDLE_WORK_ODDS) {
      // At a random moment, since the other part's planner may have the same idea.
      const merger = this.envoy.plan();
      if (merger && this.propose(merger, 'another part is in range')) watch.lookAgain();
      else this.renewDeeds();
    }
  }

  private renewDeeds(): void {
    const running = this.deeds.takeUnproven() && this.runningOf(this.mesh.part.nodes);
    if (running) this.propose(running, 'their addresses need a new signature');
  }

  private ask(reason: string): void {
    const { serial, newestSerial } = this.settings;
    const request = this.request();
    const nodes = request.site.nodes.map(({ id }) => id);
    if (serial !== this.plannedSerial && serial === newestSerial) this.onApproval = { serial, nodes };
    if (request.mayRecheck) this.heldSince = null;
    else if (usesRadarChannels(this.mesh.database, this.mesh.part)) this.heldSince ??= this.env.now;
    this.asked = { nodes, reason };
    this.dueSince = null;
    this.plannedSerial = serial;
    this.watch.asked();
    const ticket = this.env.randomBits(31);
    const within = (DEADLINE.fixed + DEADLINE.perNode * nodes.length) * 2 ** Math.min(this.failures.overdue, 8);
    this.step({ type: 'compute', ticket, within });
    this.env.perform({ type: 'plan', request, ticket, within });
  }

  /** Proposes the assignments that differ from what their nodes run. Returns whether there were any. */
  private propose(plan: Plan, reason: string): boolean {
    const { env } = this;
    const { database } = this.mesh;
    const entries = [...withinCapabilities(plan, database)].flatMap(([node, planned]) => {
      const assignment = this.deeds.grant(node, planned);
      const boot = assignment.deed ? database.get(node, 'info')?.boot : null;
      const running = assignmentOf(database, node);
      const same = running && encode(assignmentCodec, running).equals(encode(assignmentCodec, assignment));
      return same && !isDisplaced(database, node, env.rendezvous) ? [] : { node, assignment, boot };
    });
    if (entries.length === 0) return false;
    env.log('info', `new plan, changing ${entries.length} of ${plan.size} nodes: ${reason}`);
    this.step({ type: 'propose', plan: { id: env.randomBits(31) + 1, entries }, members: [...plan.keys()] });
    return true;
  }

  private runningOf(nodes: Iterable<number>): Plan {
    const running: Plan = new Map();
    for (const node of nodes) {
      const assignment = assignmentOf(this.mesh.database, node);
      if (assignment) running.set(node, assignment);
    }
    return running;
  }

  private step(event: LeaderEvent): void {
    const { env, leader: before } = this;
    const { state, outputs } = stepLeader(before, event, env.now);
    this.leader = state;
    for (const output of outputs) {
      if (output.type === 'over') this.conclude(output.outcome);
      else if (output.type === 'plan') env.emit({ type: 'publish', kind: 'plan', value: output.value });
      else env.emit({ type: 'publish', kind: 'commit', value: output.value });
    }
    if (before.name === 'follower') this.plannedSerial = this.settings.serial;
    if (state.name !== 'follower' || before.name === 'follower') return;
    if (this.problems.length > 0) env.emit({ type: 'changed' });
    this.problems = [];
    this.watch = new Watch(env, this.mesh);
    this.dueSince = this.awaitedSince = null;
  }

  private conclude(outcome: Outcome): void {
    const { onApproval, sequel, watch } = this;
    const { database, part } = this.mesh;
    this.sequel = this.onApproval = null;
    if (outcome === 'dropped' || outcome === 'overdue') {
      watch.lookAgain();
      if (onApproval) this.plannedSerial = -1;
      if (outcome === 'dropped') return;
      this.failures.overdue++;
      return this.resign('making a plan takes too long');
    }
    if (onApproval?.nodes.some((node) => !part.nodes.has(node)))
      this.env.emit({ type: 'settings-failed', serial: onApproval.serial });
    const hasFailed = ([node, { uplink }]: [number, Assignment]): boolean => {
      const share = assignmentOf(database, node)?.radios.find(({ slot }) => slot === uplink?.slot);
      const tried = share?.peers.some((peer) => peer.node === uplink?.node && peer.slot === uplink.peerSlot);
      return !part.nodes.has(node) || (tried === true && linkState(database, node, uplink!) === 'down');
    };
    if (sequel && outcome === 'done' && ![...sequel].some(hasFailed) && this.propose(sequel, 'its new links are up'))
      return;
    watch.switched(outcome === 'done');
    if (sequel) watch.lookAgain();
  }

  private resign(why: string): void {
    this.failures.inARow = 0;
    this.env.log('warn', `leaving the planning to another node for a while, as ${why}`);
    this.env.emit({ type: 'planner-failed' });
  }
}
