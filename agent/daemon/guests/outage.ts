import type { Snapshot } from '../../topology/snapshot.js';

/** A snapshot is dear in a large network, so the wait before one grows with it. */
const WAIT_MS = { least: 2000, perNode: 50 };
/** A restarted agent, or one whose mesh is healing, is back within this. */
const PATIENCE_MS = 10_000;

/** Whether this node has been without Internet for long enough to tell guests so. */
export class Outage {
  private state: 'unwatched' | 'online' | 'doubtful' | 'offline' = 'unwatched';
  private timer: NodeJS.Timeout | undefined;

  constructor(
    private readonly snapshot: () => Snapshot,
    private readonly onChange: () => void,
  ) {}

  get isOn(): boolean {
    return this.state === 'offline';
  }

  watch(wanted: boolean): void {
    if (wanted === (this.state !== 'unwatched')) return;
    clearTimeout(this.timer);
    this.timer = undefined;
    this.state = wanted ? 'online' : 'unwatched';
    this.doubt(0);
  }

  /** Something has changed in a mesh of so many nodes. */
  doubt(nodes: number): void {
    if (this.state !== 'unwatched') this.lookIn(Math.max(WAIT_MS.least, WAIT_MS.perNode * nodes));
  }

  private lookIn(milliseconds: number): void {
    this.timer ??= setTimeout(() => this.look(), milliseconds).unref();
  }

  private look(): void {
    const { nodes, self } = this.snapshot();
    const wasOn = this.isOn;
    this.timer = undefined;
    if (nodes.find(({ id }) => id === self)?.internet?.online) this.state = 'online';
    else this.state = this.state === 'online' ? 'doubtful' : 'offline';
    if (this.state === 'doubtful') this.lookIn(PATIENCE_MS);
    if (this.isOn !== wasOn) this.onChange();
  }
}
