import type { Air } from '../air/air.js';
import type { Reach } from '../air/card.js';
import { accepts, type Port, type Ports } from './ports.js';
import { carries } from '../air/propagation.js';

const FORMING_TAKES = 5000;
const DEAD_INTERVAL = 4000;
const WATCHED_DEAD_INTERVAL = 40_000;
/** With one neighbour, an MD5 digest, and IP and Ethernet headers. */
const HELLO_BYTES = 98;

/** One router's side of an adjacency. */
export interface End {
  /** From this end to the other. */
  readonly reach: Reach;
  /** The card's count of moves when the two met. */
  readonly moves: number;
  port: Port;
  /** Whether this router holds the adjacency to be up. */
  believes: boolean;
  heardAt: number;
}

/** What OSPF makes of one link. Times are in milliseconds. */
export class Adjacency {
  readonly ends: [End, End];
  /** An end has lost its carrier, its address or its peer. The other may not know yet. */
  abandoned = false;
  private formingSince: number | null = null;

  constructor(reach: Reach, ports: Ports, now: number) {
    const end = (way: Reach): End => {
      return { reach: way, moves: way.from.moves, port: ports.get(way.from) as Port, believes: false, heardAt: now };
    };
    this.ends = [end(reach), end(reach.back)];
    this.beginForming(now);
  }

  get forming(): boolean {
    return this.formingSince !== null;
  }

  get believed(): boolean {
    return this.ends[0].believes || this.ends[1].believes;
  }

  /** Whether it is up at both ends, and packets cross it. */
  get working(): boolean {
    return this.ends[0].believes && this.ends[1].believes && carries(this.ends[0].reach);
  }

  /** Takes in the routers' present configs. Leaving a cell drops the carrier, on which OSPF resets the interface. */
  reconfigure(ports: Ports): void {
    for (const end of this.ends) {
      const { from } = end.reach;
      const port = from.moves === end.moves ? ports.get(from) : undefined;
      if (port?.address === end.port.address && accepts(port, this.otherThan(end).port)) end.port = port;
      else {
        end.believes = false;
        this.abandoned = true;
        this.formingSince = null;
      }
    }
  }

  /** Has each end send a hello. Returns whether that changed anything. */
  exchangeHellos(air: Air, now: number): boolean {
    if (this.abandoned) return false;
    let [heard, changed] = [false, false];
    for (const sender of this.ends) {
      if (!air.multicastCrosses(sender.reach, HELLO_BYTES) || !this.termsAgree) continue;
      const receiver = this.otherThan(sender);
      receiver.heardAt = now;
      heard = true;
      // The hello no longer lists the receiver.
      if (receiver.believes && !sender.believes) [receiver.believes, changed] = [false, true];
    }
    if (!heard || this.believed || this.forming) return changed;
    return this.beginForming(now) || changed;
  }

  /** Returns whether an end has come up or given up. */
  runTimers(now: number): boolean {
    let changed = false;
    for (const end of this.ends) {
      const silence = now - end.heardAt;
      if (silence < DEAD_INTERVAL) continue;
      this.formingSince = null;
      const patient = end.port.watched && !end.port.lost.includes(this.otherThan(end).port.host);
      if (end.believes && (!patient || silence >= WATCHED_DEAD_INTERVAL)) [end.believes, changed] = [false, true];
    }
    if (this.formingSince === null || now - this.formingSince < FORMING_TAKES) return changed;
    this.formingSince = null;
    for (const end of this.ends) end.believes = carries(end.reach);
    return true;
  }

  otherThan(end: End): End {
    return this.ends[end === this.ends[0] ? 1 : 0];
  }

  /** OSPF drops a hello whose dead interval or secret is not its own. */
  private get termsAgree(): boolean {
    const [{ port: one }, { port: other }] = this.ends;
    return one.watched === other.watched && one.secret === other.secret;
  }

  private beginForming(now: number): boolean {
    if (!this.termsAgree || !carries(this.ends[0].reach)) return false;
    this.formingSince = now;
    for (const end of this.ends) end.heardAt = now;
    return true;
  }
}
