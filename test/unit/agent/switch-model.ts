// Three nodes that run the real leader, member and placement machines and the real planner, with no clock: whatever
// may happen next is a move. A record that is lost is one whose delivery is put off, perhaps until it is replaced.
import { stepLeader } from '../../../agent/protocol/plan/leader.js';
import { assignmentIn, NEW_MEMBER, stepMember } from '../../../agent/protocol/plan/member.js';
import { stepPlacement, tuningOf } from '../../../agent/protocol/radio/placement.js';
import { planRequestOf } from '../../../agent/topology/planner/plan-request.js';
import { parseCidr, subnetsOverlap } from '../../../modules/ipv4.js';
import { plan } from '../planning/helpers.js';

/** Each step is taken either before all deadlines or after them, and the times that it stores are then reset. */
const [EARLY, LATE] = [0, 1e6];
const TIMES = { since: 0, ackedAt: 0, linkedAt: 0, until: 1, due: 0 };
const PLANNER = 0;
const RENDEZVOUS = { cell: 'rendezvous', channel: 36 };

function timeless(state) {
  for (const name in TIMES) if (name in state && state[name] !== TIMES[name]) state = { ...state, [name]: TIMES[name] };
  return state;
}

function remembered(memory: Map<string, any>, key: string, make: () => unknown) {
  if (!memory.has(key)) memory.set(key, make());
  return memory.get(key);
}

export class SwitchModel {
  readonly start;
  private readonly ids: number[];
  /** By node and slot. */
  private readonly cards: any[][];
  private readonly numbers = { ofObject: new Map<object, number>(), ofText: new Map<string, number>() };
  private readonly values: object[] = [];
  private readonly steps = new Map<string, any>();
  private readonly parts = new Map<string, Set<number>>();
  private readonly clashFree = new Set<string>();
  private readonly plans = new Map<number, unknown>();

  /** `mesh` is a settled simulation, whose planner is its first node; `settings` make it want another plan. */
  constructor(
    private readonly mesh,
    private readonly settings,
    private readonly machines = { stepLeader, stepMember },
  ) {
    this.ids = mesh.hosts.map(({ agent }) => agent.machines.env.id);
    this.cards = mesh.hosts.map(({ agent, cards }) =>
      agent.machines.radios.all.map((radio) => cards.find(({ name }) => name === radio.name)),
    );
    const nodes = mesh.hosts.map(({ agent, cards }) => {
      const assignment = agent.machines.switching.assignment;
      const radios = cards.map((_, slot) => {
        const post = assignment.radios.find((share) => share.slot === slot) ?? null;
        return { name: post ? 'planned' : 'rendezvous', post };
      });
      const member = { ...NEW_MEMBER, stage: { name: 'running', assignment } };
      return { on: true, member, radios, ack: null };
    });
    const known = nodes.map(({ member }) => ({ assignment: assignmentIn(member), ack: null }));
    const leader = { name: 'watching', dropped: 0 };
    this.start = { nodes, known, leader, plan: null, commit: null, plans: 0, crashed: false };
  }

  keyOf({ nodes, known, leader, plan, commit, plans, crashed }): string {
    const parts = [leader, plan, ...known];
    for (const { member, ack, radios } of nodes) parts.push(member, ack, ...radios);
    return [commit, plans, crashed, ...nodes.map(({ on }) => on), ...parts.map((part) => this.numberOf(part))].join();
  }

  /** Every world that may follow, each with the move that leads there. */
  async moves(world) {
    const moves = [];
    const add = (what: string, change) => moves.push({ what, world: this.after(world, change) });
    const part = this.partOf(world, PLANNER);
    for (const [at, { on, member, radios }] of world.nodes.entries()) {
      const { name } = this.mesh.hosts[at];
      const { stage, pledge } = member;
      if (!on) {
        add(`${name} boots`, (next) => this.boot(next, at));
        continue;
      }
      if (!world.crashed) add(`${name} crashes`, (next) => this.crash(next, at));
      if (part.has(at)) {
        add(`${name} gets the plan`, (next) => this.deliverPlan(next, at));
        if (pledge.name === 'promised') {
          add(`${name} gets the commit`, (next) => this.deliverCommit(next, at, EARLY));
          add(`${name} gets the commit too late`, (next) => this.deliverCommit(next, at, LATE));
        }
        add(`the planner hears from ${name}`, (next) => this.report(next, at));
      }
      if (pledge.name === 'counting') add(`${name} switches`, (next) => this.switchOver(next, at));
      if (stage.name === 'proving') add(`${name} looks at its uplink`, (next) => this.check(next, at, EARLY));
      if (stage.name === 'trial' || stage.name === 'proving')
        add(`${name} ends its ${stage.name}`, (next) => this.check(next, at, LATE));
      if (radios.some((radio) => radio.visit)) add(`${name} reviews its visits`, (next) => this.review(next, at));
    }
    if (!world.nodes[PLANNER].on) return moves;
    if (world.leader.name === 'watching' && world.plans === 0) {
      const entries = await this.entriesFor(world);
      add('the planner proposes', (next) => this.propose(next, entries));
    }
    add('the planner counts the answers', (next) => this.lead(next, EARLY));
    add('the planner has waited long', (next) => this.lead(next, LATE));
    return moves;
  }

  /** One round in which nothing more is lost, each timer runs out, and a node that is cut off looks for the others. */
  async calmRound(world) {
    const everyone = (change) => {
      world = this.after(world, (next) => next.nodes.forEach((_, at) => change(next, at)));
    };
    const inPart = (change) => everyone((next, at) => this.partOf(next, PLANNER).has(at) && change(next, at));
    everyone((next, at) => next.nodes[at].on || this.boot(next, at));
    everyone((next, at) => this.switchOver(next, at));
    everyone((next, at) => this.check(next, at, LATE));
    everyone((next, at) => this.review(next, at));
    everyone((next, at) => this.search(next, at));
    inPart((next, at) => this.report(next, at));
    world = this.after(world, (next) => this.lead(next, LATE));
    if (world.leader.name === 'watching' && this.partOf(world, PLANNER).size === 3) {
      const entries = await this.entriesFor(world);
      world = this.after(world, (next) => this.propose(next, entries));
    }
    inPart((next, at) => this.deliverPlan(next, at));
    inPart((next, at) => this.report(next, at));
    world = this.after(world, (next) => this.lead(next, EARLY));
    inPart((next, at) => this.deliverCommit(next, at, EARLY));
    return world;
  }

  /** Whether every node runs a plan whose uplink works, and nothing is left that could change that. */
  isWhole(world): boolean {
    return world.nodes.every(({ on, member, radios }, at) => {
      const atRest = on && member.stage.name === 'running' && member.pledge.name !== 'counting';
      return atRest && !radios.some(({ visit }) => visit) && this.reachesGateway(world, at);
    });
  }

  /** Describes an address that two nodes hold, or a subnet that two cells do. */
  clashIn({ nodes }): string | null {
    const key = nodes.map(({ member }) => this.numberOf(assignmentIn(member))).join();
    if (this.clashFree.has(key)) return null;
    const claims = nodes.flatMap(({ member }, at) => {
      const { routerId, lan, radios } = assignmentIn(member)!;
      const own = [routerId, lan].map((cidr) => ({ cidr, owner: at }));
      return [...own, ...radios.map(({ address, cell }) => ({ cidr: address, owner: cell }))];
    });
    for (const [index, one] of claims.entries()) {
      for (const other of claims.slice(index + 1)) {
        const [a, b] = [parseCidr(one.cidr), parseCidr(other.cidr)];
        if (a.host === b.host || (one.owner !== other.owner && subnetsOverlap(a, b)))
          return `${one.cidr} clashes with ${other.cidr}`;
      }
    }
    this.clashFree.add(key);
    return null;
  }

  private after(world, change) {
    const nodes = world.nodes.map(({ on, member, radios, ack }) => ({ on, member, radios: radios.slice(), ack }));
    const next = { ...world, nodes, known: [...world.known] };
    change(next);
    return next;
  }

  /** The same for equal values. Nothing that gets one is changed afterwards. */
  private numberOf(value) {
    if (typeof value !== 'object' || value === null) return value;
    const { ofObject, ofText } = this.numbers;
    let number = ofObject.get(value);
    if (number !== undefined) return number;
    let text = '';
    for (const name in value) text += `${name}=${this.numberOf(value[name])} `;
    number = ofText.get(text);
    if (number === undefined) {
      ofText.set(text, (number = this.values.push(value) - 1));
      ofObject.set(value, number);
    } else if ('routerId' in value) ofObject.set(value, number);
    return number;
  }

  /** The first object that had this value, whose number is known at once. */
  private shared(value) {
    return this.values[this.numberOf(value)];
  }

  private tuningOf({ nodes }, at: number, slot: number) {
    const { channels } = this.cards[at][slot].radio;
    return nodes[at].on ? (tuningOf(nodes[at].radios[slot], channels) ?? RENDEZVOUS) : null;
  }

  private inRange(at: number, slot: number) {
    return this.cards[at][slot].reaches.map(({ to }) => ({ at: to.node, slot: this.cards[to.node].indexOf(to) }));
  }

  private linksOf(world, at: number, slot: number) {
    const here = this.tuningOf(world, at, slot);
    return this.inRange(at, slot).filter((far) => {
      const there = this.tuningOf(world, far.at, far.slot);
      return here && here.cell === there?.cell && here.channel === there.channel;
    });
  }

  private partOf(world, first: number): Set<number> {
    let key = `${first}`;
    for (const { on, radios } of world.nodes) for (const radio of radios) key += on ? ` ${this.numberOf(radio)}` : ' ';
    return remembered(this.parts, key, () => {
      const part = new Set(world.nodes[first].on ? [first] : []);
      for (const at of part)
        for (const slot of world.nodes[at].radios.keys())
          for (const far of this.linksOf(world, at, slot)) part.add(far.at);
      return part;
    });
  }

  private uplinkWorks(world, at: number): boolean {
    const { uplink } = assignmentIn(world.nodes[at].member)!;
    if (!uplink || world.nodes[at].radios[uplink.slot].visit) return false;
    return this.linksOf(world, at, uplink.slot).some((far) => this.ids[far.at] === uplink.node);
  }

  /** Over planned uplinks whose ends agree on the subnet. */
  private reachesGateway(world, at: number, hops = 0): boolean {
    const { uplink } = assignmentIn(world.nodes[at].member)!;
    if (!uplink || hops > 2) return at === PLANNER;
    const parent = this.ids.indexOf(uplink.node);
    const ends = [world.nodes[at].radios[uplink.slot], world.nodes[parent].radios[uplink.peerSlot]];
    const [near, far] = ends.map(({ post }) => post && parseCidr(post.address).first);
    return near === far && this.uplinkWorks(world, at) && this.reachesGateway(world, parent, hops + 1);
  }

  private place(world, at: number, slot: number, event, now = EARLY): void {
    const { radios } = world.nodes[at];
    radios[slot] = this.shared(timeless(stepPlacement(radios[slot], event, now).state));
  }

  private step(world, at: number, event, now = EARLY): void {
    const node = world.nodes[at];
    const { state, outputs } = remembered(
      this.steps,
      `${this.numberOf(node.member)} ${this.numberOf(event)} ${now}`,
      () => {
        const { state, outputs } = this.machines.stepMember(node.member, event, now);
        const member = { ...state, stage: timeless(state.stage), pledge: timeless(state.pledge) };
        return { state: this.shared(member), outputs: outputs.map((output) => this.shared(output)) };
      },
    );
    node.member = state;
    for (const output of outputs) {
      if (output.type === 'ack') node.ack = output;
      for (const [slot, placement] of node.radios.entries()) {
        const linked = this.linksOf(world, at, slot).length > 0;
        if (output.type === 'verdict' && outputs.length === 1) this.place(world, at, slot, { type: 'tried', linked });
        if (output.type !== 'assign') continue;
        const post = assignmentIn(state)!.radios.find((share) => share.slot === slot) ?? null;
        const tuned = this.tuningOf(world, at, slot);
        const moves = output.occasion === 'switch' && (post?.cell !== tuned?.cell || post?.channel !== tuned?.channel);
        const previous = linked ? tuned : (placement.previous ?? null);
        this.place(world, at, slot, { type: 'assign', post, moved: moves ? previous : undefined });
      }
    }
  }

  private crash(world, at: number): void {
    const node = world.nodes[at];
    const stage = { name: 'running', assignment: assignmentIn(node.member) };
    Object.assign(node, { on: false, member: this.shared({ ...NEW_MEMBER, stage }) });
    node.radios = node.radios.map(() => this.shared({ name: 'rendezvous', post: null }));
    world.crashed = true;
    if (at === PLANNER) world.leader = this.shared({ name: 'watching', dropped: 0 });
  }

  private boot(world, at: number): void {
    world.nodes[at].on = true;
    if (at === PLANNER) world.plan = null;
    this.step(world, at, { type: 'started', assignment: assignmentIn(world.nodes[at].member), slow: false });
  }

  private deliverPlan(world, at: number): void {
    const assignment = world.plan?.entries.find(({ node }) => node === this.ids[at])?.assignment;
    if (assignment) this.step(world, at, { type: 'proposed', planner: PLANNER, plan: world.plan.id, assignment });
  }

  private deliverCommit(world, at: number, now: number): void {
    if (world.commit) this.step(world, at, { type: 'committed', plan: world.commit, due: EARLY }, now);
  }

  private report(world, at: number): void {
    const { member, ack } = world.nodes[at];
    const [assignment, known] = [assignmentIn(member), world.known[at]];
    if (known.assignment !== assignment || known.ack !== ack) world.known[at] = this.shared({ assignment, ack });
  }

  private switchOver(world, at: number): void {
    this.step(world, at, { type: 'due', overtaken: false, uplinkWorks: this.uplinkWorks(world, at), slow: false });
  }

  private check(world, at: number, now: number): void {
    const cutOff = at !== PLANNER && !this.uplinkWorks(world, at) && !this.partOf(world, at).has(PLANNER);
    this.step(world, at, { type: 'check', links: 'missing', cutOff }, now);
  }

  private review(world, at: number): void {
    for (const slot of world.nodes[at].radios.keys()) {
      const linked = this.linksOf(world, at, slot).length > 0;
      const hasGateway = this.partOf(world, at).has(PLANNER);
      const event = { type: 'review', linked, hasGateway, hopeful: false, onAirFor: LATE, learnWithin: 1 };
      this.place(world, at, slot, event, LATE);
    }
  }

  private search(world, at: number): void {
    for (const slot of world.nodes[at].radios.keys()) {
      const part = this.partOf(world, PLANNER);
      if (part.has(at) || world.nodes[at].member.stage.name === 'trial') return;
      const hosts = this.inRange(at, slot).filter((far) => part.has(far.at));
      const tuning = hosts.map((far) => this.tuningOf(world, far.at, far.slot)).find(Boolean);
      const visit = { tuning, purpose: 'join', patience: 1, lead: null };
      if (tuning) this.place(world, at, slot, { type: 'visit', visit, linked: false });
    }
  }

  /** What the planner would ask of each node, from the records that it has. */
  private async entriesFor(world) {
    const part = [...this.partOf(world, PLANNER)].sort();
    const key = this.numberOf([...world.known, part]);
    if (!this.plans.has(key)) this.plans.set(key, await this.planFor(world.known, part));
    return (this.plans.get(key) as any[]).filter(({ node, assignment }) => {
      const at = this.ids.indexOf(node);
      const same = this.numberOf(assignment) === this.numberOf(world.known[at].assignment);
      return !same || world.nodes[at].radios.some(({ visit }) => visit);
    });
  }

  private async planFor(known, members: number[]) {
    const { mesh, planning } = this.mesh.hosts[PLANNER].agent.machines;
    const database = Object.create(mesh.database);
    database.get = (node, kind) => {
      const { assignment, ack } = known[this.ids.indexOf(node)];
      const record = mesh.database.get(node, kind);
      return kind === 'state' ? { ...record, assignment } : kind === 'ack' ? (ack ?? undefined) : record;
    };
    database.entry = () => ({ madeAt: EARLY });
    const part = { ...mesh.part, nodes: new Set(members.map((at) => this.ids[at])) };
    const request = planRequestOf(database, part, { ...planning.request(), settings: this.settings, now: EARLY });
    const { assignments } = await plan(request);
    return (assignments ?? []).map((share, at) => ({ node: request.site.nodes[at].id, assignment: share }));
  }

  private propose(world, entries): void {
    if (entries.length === 0) return;
    const members = [...this.partOf(world, PLANNER)].sort().map((at) => this.ids[at]);
    this.stepLeader(world, { type: 'propose', plan: { id: ++world.plans, entries }, members }, EARLY);
  }

  private lead(world, now: number): void {
    const { leader, known } = world;
    if (leader.name !== 'proposed') return this.stepLeader(world, { type: 'time' }, now);
    const silent = leader.affected.filter((node) => known[this.ids.indexOf(node)].ack?.plan !== leader.plan);
    const part = new Set([...this.partOf(world, PLANNER)].map((at) => this.ids[at]));
    this.stepLeader(world, { type: 'progress', silent, poor: [], part, pace: 0 }, now);
  }

  private stepLeader(world, event, now: number): void {
    const { state, outputs } = this.machines.stepLeader(world.leader, event, now);
    world.leader = this.shared(timeless(state));
    for (const output of outputs) {
      if (output.type === 'plan') world.plan = this.shared(output.value);
      else if (output.type === 'commit') world.commit = output.value.plan;
    }
  }
}

const CALM_ROUNDS = 12;

/** Visits every world that can be reached, and stops at the first with a clash or from which calm does not heal. */
export async function explore(model: SwitchModel, starts) {
  const seen = new Set<string>(starts.map((world) => model.keyOf(world)));
  const healed = new Set<string>();
  const queue = starts.map((world) => ({ world, what: 'start', before: null }));
  const story = (visit) => (visit ? [...story(visit.before), visit.what] : []);
  for (const visit of queue) {
    const keys = [];
    let fault = null;
    for (let { world } = visit; fault === null; world = await model.calmRound(world)) {
      if (healed.has((keys[keys.length] = model.keyOf(world)))) break;
      fault = model.clashIn(world) ?? (keys.length > CALM_ROUNDS ? 'a node is stranded' : null);
      if (model.isWhole(world)) break;
    }
    if (fault !== null) return { worlds: seen.size, fault, story: story(visit) };
    for (const key of keys) healed.add(key);
    for (const { what, world } of await model.moves(visit.world)) {
      const size = seen.size;
      if (seen.add(model.keyOf(world)).size > size) queue.push({ world, what, before: visit });
    }
    visit.world = null;
  }
  return { worlds: seen.size, fault: null, story: [] };
}
