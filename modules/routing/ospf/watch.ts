import type { RoutingHost } from '../module.js';
import type { RoutingInterface } from '../types.js';
import { helloSenders } from './arrivals.js';
import type { Dialect } from './sections.js';
import { clearCommands, patientAdjacencies, SILENT_SECONDS, type Adjacency } from './silence.js';
import type { Vty } from './vty.js';

const LOOK_MS = 1000;
/** The effects of a change, such as a peer that has moved away, show within this many looks. */
const LOOKS_AFTER_CHANGE = 5;
/** A hello is overdue. */
const LATE_SECONDS = 1.5;
/** Lets ospfd's timer pass the mark before it is read. */
const MARGIN_MS = 20;

/**
 * Ends the adjacencies that the long dead interval would keep for no good reason. ospfd must have heard nothing from
 * the neighbour, and either the agent does not hear it, or its hellos arrive and ospfd refuses them. It does that
 * when the neighbour's ospfd or interface has restarted, and numbers its packets lower than before.
 */
export class Watch {
  private interfaces: readonly RoutingInterface[] = [];
  /** Whether ospfd may be running a long timer. One may be left from before this agent started. */
  private patient = true;
  private notesArrivals = false;
  private looksLeft = 0;
  private looking: Promise<void> = Promise.resolve();
  private timer: NodeJS.Timeout | undefined;
  private closed = false;

  constructor(
    private readonly host: RoutingHost,
    private readonly vty: Vty,
    private readonly dialect: Dialect,
    /** Called after each look that it takes between checks, when routes are likely to be changing. */
    private readonly onUnrest: () => Promise<void>,
  ) {}

  follow(interfaces: readonly RoutingInterface[]): Promise<void> {
    this.interfaces = interfaces;
    this.looksLeft = LOOKS_AFTER_CHANGE;
    return this.look();
  }

  /** Never rejects: an ospfd that does not answer is reported when it is configured. */
  look(): Promise<void> {
    return (this.looking = this.looking.then(async () => {
      clearTimeout(this.timer);
      const due = await this.dropSilent().catch((error: Error) => {
        this.host.log('debug', `cannot look after ospfd's neighbours: ${error.message}`);
        return Infinity;
      });
      const wait = this.looksLeft > 0 ? Math.min(due, LOOK_MS) : due;
      if (wait < Infinity && !this.closed) this.timer = setTimeout(() => void this.lookAgain(), wait).unref();
    }));
  }

  close(): void {
    this.closed = true;
    clearTimeout(this.timer);
  }

  private async lookAgain(): Promise<void> {
    this.looksLeft--;
    await this.look();
    if (!this.closed) await this.onUnrest().catch(() => undefined);
  }

  /** Gives the milliseconds until another look is needed. */
  private async dropSilent(): Promise<number> {
    const watched = this.interfaces.some((each) => each.watched);
    if (this.closed || (!watched && !this.patient)) return Infinity;
    let all = await this.vty.neighbours();
    let adjacencies = patientAdjacencies(all, this.interfaces);
    let senders: string[] = [];
    if ((watched && !this.notesArrivals) || adjacencies.some((each) => each.vouchedFor && isSilent(each))) {
      this.notesArrivals = true;
      senders = await helloSenders(this.host);
      // A hello that came since the first reading would look refused.
      all = await this.vty.neighbours();
      adjacencies = patientAdjacencies(all, this.interfaces);
    }
    this.patient = watched || adjacencies.length > 0;
    const dead = adjacencies.filter((each) => isSilent(each) && (!each.vouchedFor || senders.includes(each.address)));
    if (dead.length > 0) {
      await this.vty.send(clearCommands(dead, all, this.dialect));
      this.looksLeft = LOOKS_AFTER_CHANGE;
    }
    for (const { interface: name, address, vouchedFor } of dead) {
      const why = vouchedFor ? 'ospfd refuses its hellos' : 'it is silent';
      this.host.log('info', `${name}: ended the OSPF adjacency with ${address}, as ${why}`);
    }
    return Math.min(...adjacencies.filter((each) => !dead.includes(each)).map(nextLook));
  }
}

function isSilent({ silence }: Adjacency): boolean {
  return silence >= SILENT_SECONDS;
}

function nextLook(adjacency: Adjacency): number {
  const { silence, vouchedFor } = adjacency;
  if (vouchedFor && silence < LATE_SECONDS) return Infinity;
  return isSilent(adjacency) ? LOOK_MS : Math.min(LOOK_MS, (SILENT_SECONDS - silence) * 1000 + MARGIN_MS);
}
