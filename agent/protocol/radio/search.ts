import { USABLE_DBM } from '../../../modules/radio-model.js';
import { isFaint } from '../../topology/path-quality.js';
import type { Whereabouts } from '../../topology/records.js';
import { BackOff } from '../back-off.js';
import type { Env } from '../env.js';
import type { Event } from '../events.js';
import type { Tuning } from '../io.js';
import type { Mesh } from '../linkstate/membership.js';
import type { PathTable } from '../measure/path-table.js';
import type { Suspects } from '../trust/suspects.js';
import { sameTuning } from './driver.js';
import type { Visit } from './placement.js';
import type { Radio } from './radio.js';
import type { Radios } from './radios.js';
import {
  CONFIRMED_FOR,
  isHeldUp,
  KEEN_FOR,
  RESTART_GRACE,
  slowestSweep,
  WATCHFUL_FOR,
  type Progress,
  type Scanner,
} from './scanner.js';
import type { Seen } from './sightings.js';
import { Strangers } from './strangers.js';

/** A cell in which nobody authenticates within this time is left. */
const GIVE_UP_AFTER = 6000;
/** From a guest's first link until it knows whether that leads to a gateway. */
const LEARN_WITHIN = 4000;
/** A node makes one visit at a time, unless that takes longer than this. */
const VISIT_TAKES = 10_000;
/** A connected node leaves it to the stranger to come, since they would miss each other if both moved. */
const WAIT_FOR_STRANGER = 18_000;
const ASK_PLANNER_AFTER = 60_000;
/** The time that a loaded radio takes to sweep the channels. */
const FRESH_FOR = 40_000;
/** Lets the radios with least to lose, and the likeliest cells, go first. */
const DELAYS = { linked: 3000, check: 5000, unlikely: 10_000, weak: 20_000 };
const DELAY_KINDS = Object.keys(DELAYS) as (keyof typeof DELAYS)[];
/** Puts a promising cell that is too faint to link with behind a loud one that was last known to be cut off. */
const PER_VISIT_IN_VAIN = 60;
const VISITS_REMEMBERED = 16;
/** Outlasts the trial of a plan, during which no radio may move. */
const TRAIL_LASTS = 20_000;
const TOUR_EVERY = 5000;
const TOUR_AGAIN_AFTER = 7 * 86_400_000;

const isWeak = ({ signal }: Seen): boolean => isFaint(signal);
const leadOf = (radio: Radio, seen: Seen): string => `${radio.slot} ${seen.bssid} ${seen.essid} ${isWeak(seen)}`;
const tuningIn = ({ essid, channel }: Seen): Tuning => ({ cell: essid, channel });

/** Proposes visits to the radios' placements, which is how nodes join, heal, merge and measure. */
export class Search {
  /** Cells that only a loaded radio hears. Leaving would cut nodes off, so the planner has to arrange it. */
  beyondReach: Whereabouts[] = [];
  private readonly strangers: Strangers;
  private readonly shunned = new BackOff(8000, 3);
  private readonly toured = new BackOff(TOUR_AGAIN_AFTER, 4);
  /** By slot and name, the cells in which a visit has found no link since the gateway was lost. */
  private inVain: string[] = [];
  /** By slot, the last linked neighbour to leave the cell, and where it said that it was going. */
  private readonly trails = new Map<number, { node: number; to: Tuning; at: number }>();
  /** By slot and sighting, since when scans have shown a cell to be of another part. */
  private strangeSince = new Map<string, number>();
  private lookedAt = 0;
  private touredAt = 0;

  constructor(
    private readonly env: Env,
    private readonly mesh: Mesh,
    private readonly parts: {
      radios: Radios;
      scanner: Scanner;
      paths: PathTable;
      progress: Progress;
      outsiders: Pick<Suspects, 'isOutsider'>;
    },
  ) {
    this.strangers = new Strangers(env, mesh, parts.radios, parts.paths);
  }

  run(): void {
    const { now } = this.env;
    const { adriftSince, changedAt } = this.mesh;
    const { radios, progress } = this.parts;
    this.env.wake('search');
    for (const radio of radios.all) if (radio.visit) this.review(radio, radio.visit);
    if (progress.settling || isHeldUp(this.mesh, progress)) return;
    if (adriftSince === null) this.inVain.length = 0;
    else {
      for (const radio of radios.all) this.follow(radio);
      this.seekGateway(now - adriftSince);
    }
    const news = this.lookedAt < changedAt || radios.all.some(({ sightings }) => this.lookedAt <= sightings.lastAt);
    if (news) for (const radio of radios.all) this.beckon(radio);
    if (news && now - (adriftSince ?? -Infinity) > KEEN_FOR) this.seekOtherParts();
    if (adriftSince === null && (!progress.planned || now - this.touredAt >= TOUR_EVERY)) this.tour();
  }

  neighbourLeft({ slot, node, to }: Extract<Event, { type: 'left' }>): void {
    this.trails.set(slot, { node, to, at: this.env.now });
  }

  visitOver({ slot, tuning, lead, hosted }: Extract<Event, { type: 'visit-over' }>): void {
    if (lead) this.shunned.fail(lead, this.env.now, this.env.random());
    if (hosted) return;
    if (lead) this.inVain = [...this.inVain.slice(-VISITS_REMEMBERED), `${slot} ${tuning.cell}`];
    this.env.log('info', `${this.parts.radios.at(slot)?.name}: no link came up in ${tuning.cell}; leaving`);
  }

  private review(radio: Radio, { lead }: Visit): void {
    const { now, routing } = this.env;
    const { part, pace } = this.mesh;
    const { linked } = radio.neighbours;
    if (lead && linked && part.hasGateway) this.shunned.forgive(lead);
    radio.place({
      type: 'review',
      linked,
      hasGateway: part.hasGateway,
      learnWithin: LEARN_WITHIN + 2 * pace,
      hopeful: radio.neighbours.some(
        (one) => one.heard && !part.nodes.has(one.node) && one.about.routing === routing.family,
      ),
      onAirFor: radio.arriving ? 0 : now - radio.tunedAt,
    });
  }

  /** When a neighbour's move splits a group without a gateway, those left behind go too, and need not each search. */
  private follow(radio: Radio): void {
    const { env, mesh } = this;
    const trail = this.trails.get(radio.slot);
    if (!trail || env.now - trail.at > TRAIL_LASTS || trail.at < radio.tunedAt || mesh.part.nodes.has(trail.node))
      return;
    this.trails.delete(radio.slot);
    const { cell, channel } = trail.to;
    if (!cell.startsWith(env.cellPrefix) || !radio.channels.includes(channel) || sameTuning(trail.to, radio.wanted))
      return;
    env.log('info', `${radio.name}: following ${mesh.nameOf(trail.node)} to ${cell} on channel ${channel}`);
    if (radio.post?.cell === cell && radio.post.channel === channel) radio.place({ type: 'recall' });
    else this.send(radio, { tuning: trail.to, purpose: 'join', patience: GIVE_UP_AFTER, lead: null });
  }

  private seekGateway(adrift: number): void {
    const { now } = this.env;
    const { radios, progress, scanner } = this.parts;
    const waited = adrift - (progress.planned ? RESTART_GRACE + 1000 : 4000);
    const visiting = radios.all.some(
      ({ visit, tunedAt, tuned }) => visit && (!tuned || now - tunedAt < VISIT_TAKES - 1000),
    );
    if (waited < 0 || visiting) return;
    const best = this.bestLead(adrift, waited);
    if (!best) return;
    // Cells move while a mesh heals, and a brief scan costs far less than a visit in vain. If scans fail, it goes anyway.
    const { radio, seen } = best;
    const confirmed =
      now - seen.lastAt <= CONFIRMED_FOR || !radio.info.radio?.partialScan || scanner.askForScan(radio, seen.channel);
    // Now and then a second's delay, so that two parts looking for each other do not swap places.
    if (confirmed && this.env.random() < 0.7) this.join(radio, seen);
  }

  /** The likeliest cell to lead to a gateway, among those whose delay is within the time `waited`. */
  private bestLead(adrift: number, waited: number): { radio: Radio; seen: Seen } | undefined {
    const { now } = this.env;
    const fresh = ({ lastAt }: Seen): boolean => now - lastAt <= Math.min(adrift, FRESH_FOR);
    let best: { radio: Radio; seen: Seen; score: number } | undefined;
    for (const radio of this.parts.radios.all) {
      const { linked } = radio.neighbours;
      for (const { seen, promise } of this.strangers.heardBy(radio, fresh)) {
        const weak = isWeak(seen);
        // A radio that has a link, or may be about to, is not called away on a long shot.
        if ((radio.visit && weak) || this.shunned.bars(leadOf(radio, seen), now)) continue;
        if (promise === 'off-chance' && (linked || adrift > WATCHFUL_FOR)) continue;
        const unlikely = promise === 'off-chance' || promise === 'cut off';
        const check = radio.spectrum.isRadar(seen.channel) && seen.channel !== radio.wanted?.channel;
        const against = { linked, check, unlikely, weak };
        const delay = DELAY_KINDS.reduce((sum, kind) => sum + (against[kind] ? DELAYS[kind] : 0), 0);
        // Those who have only just dropped out of the part are likely to be on a visit themselves.
        if ((unlikely ? Math.min(waited, now - this.mesh.lostNodeAt) : waited) < delay) continue;
        const tries = this.inVain.filter((cell) => cell === `${radio.slot} ${seen.essid}`).length;
        const bonus = (promise === 'connected' ? 20 : 0) - delay / 200 - tries * PER_VISIT_IN_VAIN;
        const score = bonus + Math.min(seen.signal ?? -75, -65);
        if (!best || score > best.score) best = { radio, seen, score };
      }
    }
    return best;
  }

  /** An old sighting may be of a cell of our own that has since gone, so only fresh ones make a stranger. */
  private seekOtherParts(): void {
    const { now } = this.env;
    const { lookedAt, strangeSince: before } = this;
    this.lookedAt = now;
    this.strangeSince = new Map();
    const beyondReach: Whereabouts[] = [];
    for (const radio of this.parts.radios.all.filter(({ visit }) => !visit)) {
      const { linked } = radio.neighbours;
      const keyOf = (seen: Seen): string => `${radio.slot} ${seen.key}`;
      const suspect = (seen: Seen): boolean => !isWeak(seen) && (seen.lastAt >= lookedAt || before.has(keyOf(seen)));
      const [lead] = this.strangers.heardBy(radio, suspect).flatMap(({ seen, promise }) => {
        if (promise === 'off-chance' || this.parts.outsiders.isOutsider(seen.bssid)) return [];
        const since = before.get(keyOf(seen)) ?? seen.lastAt;
        this.strangeSince.set(keyOf(seen), since);
        const lasted = seen.lastAt - since >= (linked ? ASK_PLANNER_AFTER : WAIT_FOR_STRANGER);
        return lasted && (linked || !this.shunned.bars(leadOf(radio, seen), now)) ? seen : [];
      });
      if (lead && linked) beyondReach.push({ slot: radio.slot, ...tuningIn(lead) });
      else if (lead && this.mesh.adriftSince === null) this.join(radio, lead);
    }
    if (JSON.stringify(beyondReach) !== JSON.stringify(this.beyondReach)) this.env.emit({ type: 'changed' });
    this.beyondReach = beyondReach;
    this.strangers.release();
  }

  /** The mesh may take an ad-hoc rendezvous on the usual channel for its own, so even a group that is cut off moves on. */
  private beckon(radio: Radio): void {
    const { now, rendezvous } = this.env;
    const { linked } = radio.neighbours;
    if (radio.wanted?.cell !== rendezvous || radio.arriving) return;
    if (linked ? now - (this.mesh.adriftSince ?? now) < KEEN_FOR : radio.visit) return;
    const heard = this.strangers.outOfBounds(radio, now - (linked ? FRESH_FOR : CONFIRMED_FOR));
    if (heard.length === 0) return;
    // A radio in a planned cell may be loaded, and then has to hear this one in two of its slow sweeps.
    const idle = heard.some(({ essid }) => essid === rendezvous);
    const channel = radio.spectrum.beckon(idle ? 0 : 2 * slowestSweep(radio));
    // An idle radio goes there by itself. The neighbours of this one follow it.
    if (linked && channel !== null) {
      this.send(radio, { tuning: { cell: rendezvous, channel }, purpose: 'join', patience: GIVE_UP_AFTER, lead: null });
    }
  }

  /** A node that came late has missed the rendezvous, so its spare radios call on each strong cell once, to measure it. */
  private tour(): void {
    const { now } = this.env;
    this.touredAt = now;
    for (const radio of this.parts.radios.all) {
      if (radio.placement.name !== 'rendezvous' || radio.neighbours.linked) continue;
      const unknown = [...radio.sightings.all].filter((seen) => this.isUnmeasured(radio, seen));
      const [best] = unknown.sort((a, b) => (b.signal ?? 0) - (a.signal ?? 0));
      if (!best) continue;
      this.toured.fail(`${radio.slot} ${best.bssid}`, now, 0);
      this.send(radio, { tuning: tuningIn(best), purpose: 'measure', patience: 2 * GIVE_UP_AFTER, lead: null });
    }
  }

  private isUnmeasured(radio: Radio, seen: Seen): boolean {
    const { planned } = this.parts.progress;
    if (!seen.ours || (seen.signal ?? 0) < USABLE_DBM + 3) return false;
    if (sameTuning(tuningIn(seen), radio.wanted) || !radio.channels.includes(seen.channel)) return false;
    // Two checks would take a newcomer's plan longer than the measurement is worth.
    if (radio.spectrum.isRadar(seen.channel) && seen.channel !== radio.wanted?.channel) return false;
    if (this.toured.bars(`${radio.slot} ${seen.bssid}`, this.env.now)) return false;
    // An ad-hoc cell does not say who is in it, so only a newcomer knows that it has not met them.
    if (seen.mode === 'adhoc') return !planned;
    const path = this.parts.paths.get(radio.slot, seen.bssid);
    if (!path || path.signal.readings > 0 || path.deliveryIn !== null) return false;
    return path.node === null ? !planned : this.mesh.part.nodes.has(path.node);
  }

  private join(radio: Radio, seen: Seen): void {
    this.env.log('info', `${radio.name}: looking for the mesh in ${seen.essid} on channel ${seen.channel}`);
    const patience = GIVE_UP_AFTER * (isWeak(seen) ? 2 : 1);
    this.send(radio, { tuning: tuningIn(seen), purpose: 'join', patience, lead: leadOf(radio, seen) });
  }

  private send(radio: Radio, visit: Visit): void {
    radio.place({ type: 'visit', visit, linked: radio.neighbours.linked });
  }
}
