import { USABLE_DBM } from '../../../modules/radio-model.js';
import type { Env } from '../env.js';
import type { PeerRadio } from '../events.js';
import type { Block } from '../io.js';
import type { Mesh } from '../linkstate/membership.js';
import type { PathTable } from '../measure/path-table.js';
import { sameTuning } from '../radio/driver.js';
import type { Radio } from '../radio/radio.js';
import type { Radios } from '../radio/radios.js';

const BLAME_AFTER = 3000;
/** A peer that died in a trial has left the part by the first time; one that did not is back in it by the second. */
const WITNESS = { from: 10_000, until: 300_000 };
/** A weaker path may simply have faded. */
const SURE_DBM = USABLE_DBM + 6;

/** A radio was alone on a channel. That is the fault of the channel, or of the width, only if a peer turns out to have been alive. */
interface Suspicion {
  slot: number;
  block: Block;
  at: number;
  witnesses: { node: number; boot: number | undefined }[];
}

/** Works out what to blame for planned links that are not there, so that the planner tries others. */
export class Blame {
  private readonly blamed = new Set<string>();
  private suspicions: Suspicion[] = [];
  /** The assignment is an old one, so the mesh may have moved on without this node. */
  private outdated = false;

  constructor(
    private readonly env: Env,
    private readonly mesh: Mesh,
    private readonly radios: Radios,
    private readonly paths: PathTable,
  ) {}

  reset(outdated: boolean): void {
    this.outdated = outdated;
    this.blamed.clear();
  }

  afterTrial(): void {
    const { now } = this.env;
    this.check();
    for (const { placement, neighbours, tuned, slot, atPost } of this.radios.all) {
      if (placement.name !== 'trial' || !atPost || !tuned || neighbours.some(({ heard }) => heard)) continue;
      const witnesses = placement.post.peers
        .filter((peer) => (this.paths.to(slot, peer)?.level(now) ?? 0) >= SURE_DBM)
        .map(({ node }) => ({ node, boot: this.mesh.database.get(node, 'info')?.boot }));
      this.suspicions.push({ slot, block: tuned, at: now, witnesses });
    }
  }

  check(): void {
    for (const radio of this.radios.all) {
      if (radio.visit || !radio.atPost) continue;
      for (const peer of radio.post?.peers ?? []) this.checkLink(radio, peer);
    }
    if (this.suspicions.length > 0) this.suspicions = this.suspicions.filter((suspicion) => this.isOpen(suspicion));
  }

  private checkLink(radio: Radio, peer: PeerRadio): void {
    const neighbour = radio.neighbours.get(peer);
    if (neighbour?.up && this.blamed.size === 0) return;
    const key = `${radio.slot} ${peer.node} ${peer.slot}`;
    if (neighbour?.up) return void this.blamed.delete(key);
    // One that said goodbye since the switch has gone looking for a gateway, and the path is not at fault.
    const excused = neighbour?.parted && neighbour.lastHeard > radio.tunedAt && radio.placement.name !== 'trial';
    const lately = this.env.now - Math.max(neighbour?.state.since ?? 0, radio.tunedAt) < BLAME_AFTER;
    if (excused || lately || this.blamed.has(key)) return;
    if (this.outdated && !(neighbour && neighbour.lastHeard > radio.tunedAt) && !this.isKnownToBeWith(radio, peer))
      return;
    this.blamed.add(key);
    this.env.emit({ type: 'link-failed', slot: radio.slot, peer });
  }

  private isKnownToBeWith(radio: Radio, { node, slot }: PeerRadio): boolean {
    const { database, part } = this.mesh;
    const at = database.tuningOf(node, slot);
    return part.nodes.has(node) && sameTuning(at ?? null, radio.tuned);
  }

  private isOpen({ slot, block, at, witnesses }: Suspicion): boolean {
    const { database, part } = this.mesh;
    const age = this.env.now - at;
    if (age < WITNESS.from) return true;
    const confirmed = witnesses.some(
      ({ node, boot }) => part.nodes.has(node) && database.get(node, 'info')?.boot === boot,
    );
    if (confirmed) this.env.emit({ type: 'unheard', slot, block });
    return !confirmed && age < WITNESS.until;
  }
}
