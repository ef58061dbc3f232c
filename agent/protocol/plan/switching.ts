import type { Assignment } from '../../topology/plan.js';
import { KIND } from '../../topology/records.js';
import type { Env } from '../env.js';
import type { Mesh } from '../linkstate/membership.js';
import type { Paths } from '../measure/paths.js';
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

  start(assignment: Assignment | null): void {
    this.step({ type: 'started', assignment, slow: assignment !== null && this.hasSlowLink(assignment) });
  }

  /** Looks at the planner's records. Called when they, or the planner, change. */
  consider(): void {
    const { database, part } = this.mesh;
    const { planner } = part;
    const plan = database.get(planner, 'plan');
    if (plan && this.considered !== `${planner} ${plan.id}`) {
      this.considered = `${planner} ${plan.id}`;
      const assignment = plan.entries.find(({ node }) => node === this.env.id)?.assignment;
      if (assignment) this.step({ type: 'proposed', planner, plan: plan.id, assignment });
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
    this.step({ type: 'due', overtaken, uplinkWorks: this.uplinkWorks, slow: this.hasSlowLink(pledge.assignment) });
  }

  /** Once a second: sees how the planned links are doing. */
  check(): void {
    const { all } = this.radios;
    const { name } = this.member.stage;
    if (name === 'trial' || name === 'proving') {
      const peers = all.flatMap(({ post, neighbours }) => post?.peers.map((peer) => neighbours.get(peer)) ?? []);
      const coming =
        all.some(({ post, driver }) => post && driver.name === 'tuning') || peers.some((one) => one?.heard && !one.up);
      const links = coming ? 'coming' : peers.every((one) => one?.up) ? 'up' : 'missing';
      const cutOff = this.assignment?.uplink != null && !this.uplinkWorks && !this.mesh.part.hasGateway;
      this.step({ type: 'check', links, cutOff });
    }
    if (!this.settling) this.blame.check();
    this.env.wake('trial');
  }

  private get uplinkWorks(): boolean {
    const uplink = this.assignment?.uplink;
    const radio = uplink && this.radios.at(uplink.slot);
    return !!radio && radio.atPost && radio.neighbours.get({ node: uplink.node, slot: uplink.peerSlot })?.up === true;
  }

  private hasSlowLink({ radios }: Assignment): boolean {
    return radios.some(({ slot, peers, cell, channel }) => {
      const radio = this.radios.at(slot);
      const stays = radio?.wired || (radio?.tuned?.cell === cell && radio.tuned.channel === channel);
      return peers.some(
        (peer) => radio && !(stays && radio.neighbours.get(peer)?.up) && this.paths.isPoor(radio, peer),
      );
    });
  }

  private step(event: MemberEvent): void {
    const { env } = this;
    const { state, outputs } = stepMember(this.member, event, env.now);
    this.member = state;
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
  }
}
