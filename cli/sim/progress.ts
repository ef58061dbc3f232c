import type { Simulation } from '../../simulator/simulation.js';

/** A run shorter than this shows nothing. A terminal's line is rewritten; a log file gets a line now and then. */
const QUIET_FOR = 2000;
const EVERY = { terminal: 250, file: 5000 };
const STAGE_EVERY = 2000;
const MANY_SITES = 50;

/** The progress line of a long run, on standard error. */
export class Progress {
  private nextAt = performance.now() + QUIET_FOR;
  private shown = false;

  constructor(
    private readonly simulation: Simulation,
    private readonly seconds: number | null,
  ) {}

  show(): void {
    if (performance.now() < this.nextAt) return;
    const { isTTY } = process.stderr;
    this.nextAt = performance.now() + (isTTY ? EVERY.terminal : EVERY.file);
    const { hosts } = this.simulation;
    const routed = hosts.filter(({ name }) => this.simulation.hasRoute(name)).length;
    const time = `${Math.floor(this.simulation.seconds)}${this.seconds === null ? '' : ` of ${this.seconds}`}`;
    const line = `simulated ${time} s; ${routed} of ${hosts.length} nodes have a route`;
    process.stderr.write(isTTY ? `\r\x1b[K${line}` : `${line}\n`);
    this.shown = true;
  }

  clear(): void {
    if (this.shown && process.stderr.isTTY) process.stderr.write('\r\x1b[K');
  }
}

/** Tells how the work before the run is going: a line as each stage begins, and then one now and then. */
export function stageReporter(): (stage: string, done: number, sites: number) => void {
  let last = { stage: '', at: performance.now() };
  return (stage, done, sites) => {
    const begins = stage !== last.stage && sites >= MANY_SITES;
    if (!begins && performance.now() < last.at + STAGE_EVERY) return;
    last = { stage, at: performance.now() };
    console.error(`${stage}: ${done} of ${sites} sites`);
  };
}
