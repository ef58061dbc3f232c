import { allCan, CAPABILITY } from '../../topology/capabilities.js';
import { findFault, isSearching } from '../../topology/diagnosis.js';
import { assignmentOf, hasPoorUplink, sinksOf, usesRadarChannels } from '../../topology/part.js';
import { KIND } from '../../topology/records.js';
import type { Env } from '../env.js';
import type { Mesh } from '../linkstate/membership.js';
import { Penalty } from '../penalty.js';

/** Long enough for an agent to restart, and for those who saw the fault to report it. */
const FAULT_LASTS = 7000;
/** Nodes that were cut off come back in waves, and one plan should serve them all. */
export const PART_STEADY = 6000;
const LONGEST_WAIT = 35_000;
/** A part that has lost its gateway does better to look for it than to make itself at home. */
const ADRIFT_WAIT = 50_000;
/** Where each visit begins with a radar check. */
const ADRIFT_WAIT_FOR_CHECKS = 300_000;
/** A plan that works is looked at again no sooner than this, and half as often each time until something breaks. */
const REVIEW_AFTER = 130_000;
/** The longest rest between tries at one fault: with nothing new, with new measurements, and for a poor uplink. */
const LONGEST_REST = { stale: 3_600_000, news: 20_000, poor: 60_000 };
/** An unsteady node lives on fallback routes until it has been up this long, so that no plan is spent on it in vain. */
const GUEST_FOR = 120_000;
/** In weather some path is always coming back, so each one that has lately prompted a plan doubles the next one's wait. */
const COMEBACKS = { wait: 2000, halfLife: 1_200_000, most: 8 };
/** A node with only poor uplinks would try one after another, so each recent switch for its sake doubles its wait. */
const CURES = { wait: 15_000, halfLife: 1_800_000, most: 4 };

/** Decides, on the planner, when a plan is called for. */
export class Watch {
  /** A `poor` fault leaves everyone connected. */
  fault: { reason: string; since: number; poor: boolean } | null = null;
  /** A node has come off probation since the last plan. */
  recovered = false;
  /** Stamps of all the records, and of those that plans are made from, as they were last examined. */
  private seen = { records: null as string | null, facts: '', unusable: 0 };
  /** The nodes that were on probation when they were last seen. */
  private readonly unsteady = new Set<number>();
  private hasComeback = false;
  private readonly comebacks = new Penalty(COMEBACKS.halfLife, COMEBACKS.most);
  private poorUplinks: number[] = [];
  private readonly cures = new Map<number, Penalty>();
  /** Since when the records have differed from those that the last plan was made from. */
  private newsSince: number | null = null;
  /** Since when there has been news of a kind that is likely to be worth a plan. */
  private promptSince: number | null = null;
  private backOff = { repairs: 0, reviews: 0 };
  private plannedAt = -Infinity;
  private switchedAt = -Infinity;

  constructor(
    private readonly env: Env,
    private readonly mesh: Mesh,
  ) {}

  /** On cables nobody is still scanning, so there are no later waves to wait for. */
  isSteady(cabled: boolean): boolean {
    return this.env.now - this.mesh.changedAt >= PART_STEADY / (cabled ? 2 : 1) + 2 * this.mesh.pace;
  }

  reasonToPlan(cabled: boolean): string | null {
    this.examine();
    const { now } = this.env;
    if (this.hasComeback && now - this.plannedAt >= COMEBACKS.wait * 2 ** this.comebacks.at(now)) {
      this.hasComeback = false;
      if (this.promptSince === null) this.comebacks.add(1, now);
      this.prompt();
    }
    const { fault, newsSince, promptSince } = this;
    if (fault) return this.isRipe(fault, cabled) ? fault.reason : null;
    if (newsSince === null || !this.isSteady(cabled)) return null;
    const { pace } = this.mesh;
    const rested = now - this.plannedAt;
    const prompt = promptSince !== null && now - promptSince >= PART_STEADY && rested >= 100 * pace;
    const due =
      now - newsSince >= REVIEW_AFTER && rested >= (REVIEW_AFTER + 100 * pace) * 2 ** Math.min(this.backOff.reviews, 3);
    return prompt || due ? 'a better one is possible' : null;
  }

  /** A plan is being made from the records as they are. */
  asked(): void {
    this.newsSince = this.promptSince = null;
    this.hasComeback = this.recovered = false;
    this.seen.records = null;
  }

  computed(changesSomething: boolean): void {
    this.plannedAt = this.env.now;
    for (const node of this.cures.keys()) if (!this.mesh.database.get(node, 'info')) this.cures.delete(node);
    for (const node of changesSomething ? this.poorUplinks : []) {
      if (!this.cures.has(node)) this.cures.set(node, new Penalty(CURES.halfLife, CURES.most));
      this.cures.get(node)!.add(1, this.env.now);
    }
    if (!changesSomething) this.backOff[this.fault ? 'repairs' : 'reviews']++;
  }

  switched(unanimous: boolean): void {
    const { repairs, reviews } = this.backOff;
    this.backOff = { repairs: unanimous ? 0 : repairs + 1, reviews: this.fault ? 0 : reviews + 1 };
    this.switchedAt = this.env.now;
    this.fault = null;
    this.seen.records = null;
  }

  /** What was planned has not come about, or is only a first step. */
  lookAgain(): void {
    this.review();
    this.seen.records = null;
  }

  /** Has the plan reviewed in due course, though there is no news. */
  review(): void {
    this.newsSince ??= this.env.now;
  }

  private isRipe({ since, poor }: NonNullable<Watch['fault']>, cabled: boolean): boolean {
    const { now } = this.env;
    const { part, database, pace, adriftSince } = this.mesh;
    const waited = now - since;
    const longest = this.newsSince === null ? 'stale' : poor && this.promptSince === null ? 'poor' : 'news';
    const rest = Math.min(FAULT_LASTS * 2 ** this.backOff.repairs, LONGEST_REST[longest]);
    const cureWait = (node: number): number => CURES.wait * (2 ** (this.cures.get(node)?.at(now) ?? 0) - 1);
    if (poor && this.poorUplinks.every((node) => now - this.switchedAt < cureWait(node))) return false;
    const members = [...part.nodes];
    const planned = members.some((node) => assignmentOf(database, node));
    if ((planned && waited < FAULT_LASTS) || now - this.plannedAt < rest) return false;
    const adrift = planned && adriftSince !== null ? now - adriftSince : Infinity;
    if (adrift < ADRIFT_WAIT || (adrift < ADRIFT_WAIT_FOR_CHECKS && usesRadarChannels(database, part))) return false;
    // A plan would call home a radio that may be about to find the gateway.
    if (adriftSince !== null && waited < ADRIFT_WAIT && members.some((node) => isSearching(database, node)))
      return false;
    const described = members.every((node) => database.get(node, 'measurements') && database.get(node, 'state'));
    return (this.isSteady(cabled) && described) || waited > LONGEST_WAIT + 20 * pace;
  }

  private examine(): void {
    const { now, rendezvous, config } = this.env;
    const { database, part, changedAt } = this.mesh;
    // A guest's time runs out without any new record.
    const guests = this.unsteady.size > 0 || this.seen.records === null ? this.findGuests().size : 0;
    const records = [...database.changes, changedAt, guests].join();
    if (records === this.seen.records) return;
    this.seen.records = records;
    const sinks = [...sinksOf(database, part)];
    const facts = [database.changes[KIND.info], database.changes[KIND.measurements], changedAt, ...sinks].join();
    if (facts !== this.seen.facts) this.noteNews(facts);

    const poorUplinks = [...part.nodes].filter((node) => hasPoorUplink(database, node));
    if (poorUplinks.some((node) => !this.poorUplinks.includes(node))) this.prompt();
    this.poorUplinks = poorUplinks;
    const broken = findFault(database, part, { rendezvous, pool: config.mesh.pool, excused: this.findGuests() });
    const poor = broken === null && poorUplinks.length > 0 && this.newsSince !== null;
    const reason = poor ? `the uplink of ${this.mesh.nameOf(poorUplinks[0])} is poor` : broken;
    const since = this.fault && (poor || !this.fault.poor) ? this.fault.since : now;
    this.fault = reason === null ? null : { reason, since, poor };
  }

  private noteNews(facts: string): void {
    const { database, part } = this.mesh;
    let unusable = 0;
    for (const node of part.nodes) {
      const paths = database.get(node, 'measurements')?.paths ?? [];
      for (const { failed, deliveryIn } of paths) unusable += failed ? 2 : deliveryIn === 0 ? 1 : 0;
      const unsteady = database.get(node, 'info')?.unsteady ?? false;
      if (unsteady !== this.unsteady.has(node)) this.prompt();
      this.recovered ||= !unsteady && this.unsteady.has(node);
      if (unsteady) this.unsteady.add(node);
      else this.unsteady.delete(node);
    }
    // A path that has come back is likely to be worth a plan, however many reviews have found nothing.
    if (unusable < this.seen.unusable) this.hasComeback = true;
    this.seen = { ...this.seen, facts, unusable };
    this.newsSince ??= this.env.now;
  }

  private prompt(): void {
    this.promptSince ??= this.env.now;
    this.newsSince ??= this.env.now;
    this.backOff.reviews = 0;
  }

  private findGuests(): Set<number> {
    const { database, part } = this.mesh;
    const guests = [...part.nodes].filter((node) => {
      const info = database.get(node, 'info');
      if (!info?.unsteady || node === part.planner || !assignmentOf(database, node)) return false;
      return 1000 * info.uptime + this.env.now - database.entry(node, KIND.info)!.madeAt < GUEST_FOR;
    });
    return new Set(guests.length > 0 && allCan(database, part.nodes, CAPABILITY.fallbackRoutes) ? guests : []);
  }
}
