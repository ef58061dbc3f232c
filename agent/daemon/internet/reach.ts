import { Doubt } from './doubt.js';
import { askServer, localQuestion } from './question.js';
import type { Counts } from './tally.js';

/** All probes meet at the gateway, so each node's rest grows with the mesh and their sum does not. */
const REST_MS = { least: 15_000, perNode: 3000 };

export interface WayOut {
  /** Its router ID; null if there is no way out. */
  gateway: string | null;
  nodes: number;
}

/** Whether packets from the house come back: its own from the Internet, or else a probe from its LAN to the gateway. */
export class Reach {
  /** Milliseconds, by the last probe. */
  latency: number | null = null;
  /** Null until it has been tried. */
  answered: boolean | null = null;
  private doubt = new Doubt(true);
  private restMs = REST_MS.least;
  private probing = false;

  constructor(private readonly wayOut: () => WayOut) {}

  /** `from` is this node's address on its LAN. */
  count(now: number, { houseAsked, houseAnswered }: Counts, from: string): void {
    const { doubt } = this;
    doubt.traffic(now, { asked: houseAsked.packets > 0, answered: houseAnswered.packets > 0 });
    if (doubt.silent || this.answered !== null || houseAnswered.packets > 0) this.answered = !doubt.silent;
    if (this.probing || !doubt.wantsProbe(now, this.restMs)) return;
    const { gateway, nodes } = this.wayOut();
    this.restMs = Math.max(REST_MS.least, REST_MS.perNode * nodes);
    if (gateway !== null) return void this.probe(from, gateway);
    // The links tell that story, and the next route should start with a clean slate.
    this.doubt = new Doubt(true);
    this.doubt.probed(now, now, false);
    this.answered = this.latency = null;
  }

  private async probe(from: string, to: string): Promise<void> {
    this.probing = true;
    const sentAt = performance.now();
    const answered = (await askServer(localQuestion(), { from, to })) !== 'silence';
    const now = performance.now();
    this.probing = false;
    this.doubt.probed(now, sentAt, answered);
    this.latency = answered ? Math.round(10 * (now - sentAt)) / 10 : null;
    if (answered) this.answered ??= true;
  }
}
