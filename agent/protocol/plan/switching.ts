import { isTunedAs, MAX_SPARES, type Assignment, type Peer, type RadioAssignment } from '../../topology/plan.js';
import { KIND } from '../../topology/records.js';
import type { Env } from '../env.js';
import type { Mesh } from '../linkstate/membership.js';
import type { Paths } from '../measure/paths.js';
import type { Radio } from '../radio/radio.js';
import type { Radios } from '../radio/radios.js';
import { Blame } from './blame.js';
import { assignmentIn, NEW_MEMBER, stepMember, type Member, type MemberEvent } from './member.js';

/** Runs the `Member`: tells it what the planner's records and the radios say, and carries out what it decides. */
export class Switching {
  private member: Member = NEW_MEMBER;
  private readonly blame: Blame;
  private considered = '';

  constructor(
    private readonly env: Env,
    private readonly mesh: Mesh,
    private readonly radios: Radios,
    private readonly paths: Paths,
    private readonly boot: number,
  ) {
    this.blame = new Blame(env, mesh, radios, paths.table);
  }

  get assignment(): Assignment | null {
    return assignmentIn(this.member);
  }

  get planned(): boolean {
    return this.member.stage.name !== 'unplanned';
  }

  get settling(): boolean {
    return this.member.stage.name === 'trial';
  }

  get awaitsCheck(): boolean {
    const { stage } = this.member;
    return stage.name === 'trial' && stage.radar;
  }

  start(assignment: Assignment | null): void {
    this.step({ type: 'started', assignment, ...this.delaysOf(assignment) });
  }

  /** Every member of the cell does the same, so the plan stays whole. The channel that it leaves becomes its last spare. */
  evacuate(slot: number, channel: number): void {
    const { assignment: before } = this;
    if (!before) return;
    const move = (share: RadioAssignment): RadioAssignment => {
      const spares = [...(share.spares ?? []), share.channel!].filter((spare) => spare !== channel);
      return { ...share, channel, width: 20, power: null, spares: spares.slice(0, MAX_SPARES) };
    };
    const assignment = { ...before, radios: before.radios.map((share) => (share.slot === slot ? move(share) : share)) };
    this.step({ type: 'evacuated', assignment, radar: this.delaysOf(assignment).radar });
  }

  /** Looks at the planner's records. Called when they, or the planner, change. */
  consider(): void {
    const { database, part } = this.mesh;
    const { planner } = part;
    const plan = database.get(planner, 'plan');
    // A planner of an earlier release does not wait for a check, and would plan without those beyond it.
    if (plan && !this.awaitsCheck && this.considered !== `${planner} ${plan.id}`) {
      this.considered = `${planner} ${plan.id}`;
      const { assignment, boot } = plan.entries.find(({ node }) => node === this.env.id) ?? {};
      // After a power cut, nothing else tells a signed plan from a recording of an old one.
      if (assignment && (boot ?? this.boot) === this.boot)
        this.step({ type: 'proposed', planner, plan: plan.id, assignment });
    }
    const { pledge } = this.member;
    if (pledge.name !== 'promised') return;
    const commit = database.get(pledge.planner, 'commit');
    const madeAt = database.entry(pledge.planner, KIND.commit)?.madeAt ?? 0;
    if (commit) this.step({ type: 'committed', plan: commit.plan, due: madeAt + commit.countdown });
  }

  countdownOver(): void {
    const { database, part } = this.mesh;
    const { pledge } = this.member;
    if (pledge.name !== 'counting') return;
    // A part that was adrift has met another since its plan was made, and the switch would cut it off again.
    const { planner } = pledge;
    const overtaken = part.planner !== planner && part.nodes.has(planner) && !database.get(planner, 'info')?.gateway;
    if (!overtaken && this.env.now >= pledge.due)
      this.env.log('info', `switching to a new plan from ${this.mesh.nameOf(planner)}`);
    this.step({ type: 'due', overtaken, uplinkWorks: this.uplinkWorks, ...this.delaysOf(pledge.assignment) });
  }

  /** Once a second: sees how the planned links are doing. */
  check(): void {
    const { all } = this.radios;
    const { stage } = this.member;
    if (stage.name === 'trial' || stage.name === 'proving') {
      const peers = all.flatMap(({ post, neighbours }) => post?.peers.map((peer) => neighbours.get(peer)) ?? []);
      const coming = all.some(({ post, arriving }) => post && arriving) || peers.some((one) => one?.heard && !one.up);
      const up =
        peers.every((one) => one?.up) &&
        all.every(({ post, tuned, wired }) => !post || wired || isTunedAs(tuned, post));
      const links = coming ? 'coming' : up ? 'up' : 'missing';
      const cutOff = this.assignment?.uplink != null && !this.uplinkWorks && !this.mesh.part.hasGateway;
      this.step({ type: 'check', links, cutOff, undoRadar: cutOff && this.delaysOf(stage.lastGood).radar });
    }
    if (!this.settling) this.blame.check();
    this.env.wake('trial');
  }

  private get uplinkWorks(): boolean {
    const uplink = this.assignment?.uplink;
    const radio = uplink && this.radios.at(uplink.slot);
    return !!radio && radio.atPost && radio.neighbours.get({ node: uplink.node, slot: uplink.peerSlot })?.up === true;
  }

  /** What may hold up those links of an assignment that are not up already. */
  private delaysOf(assignment: Assignment | null): { slow: boolean; radar: boolean } {
    const toMake = (assignment?.radios ?? []).flatMap((share): [Radio, RadioAssignment, Peer][] => {
      const radio = this.radios.at(share.slot);
      if (!radio) return [];
      const stays = radio.wired || isTunedAs(radio.tuned, share);
      return share.peers.flatMap((peer) => (stays && radio.neighbours.get(peer)?.up ? [] : [[radio, share, peer]]));
    });
    return {
      slow: toMake.some(([radio, , peer]) => this.paths.isPoor(radio, peer)),
      radar: toMake.some(([radio, share]) => radio.spectrum.needsCheck(share)),
    };
  }

  private step(event: MemberEvent): void {
    const { env, awaitsCheck: awaited } = this;
    const { state, outputs } = stepMember(this.member, event, env.now);
    this.member = state;
    if (awaited !== this.awaitsCheck) env.emit({ type: 'changed' });
    if (state.pledge.name === 'counting') env.wake('switch', state.pledge.due);
    for (const output of outputs) {
      if (output.type === 'ack') env.emit({ type: 'publish', kind: 'ack', value: output });
      else if (output.type === 'verdict') {
        this.blame.afterTrial();
        if (outputs.length === 1) env.emit({ type: 'tried' });
      } else {
        if (output.occasion === 'undo') env.log('warn', 'the new plan cut this node off; going back to the one before');
        this.blame.reset(output.occasion !== 'switch');
        env.emit({ type: 'assigned', assignment: this.assignment, occasion: output.occasion });
      }
    }
    if (awaited && !this.awaitsCheck) this.consider();
  }
}
