import { uptime } from 'node:os';
import type { Host } from '../host/host.js';
import { readRunFile, writeRunFile } from '../host/run-file.js';

const FILE = 'update-clock.json';

interface Signing {
  serial: number;
  /** The machine's uptime at that moment, which may be negative. */
  at: number;
}

/** Counts the seconds since an order was signed. It outlasts a restart; after a power cut, a neighbour must tell it. */
export class OrderClock {
  private signing: Partial<Signing>;

  constructor(private readonly place: Pick<Host, 'config' | 'log'>) {
    this.signing = readRunFile<Signing>(place, FILE);
  }

  age(serial: number): number | null {
    return this.signing.serial === serial ? uptime() - this.signing.at! : null;
  }

  /** Only the first word counts, so that nobody can move a window by sending the order again. */
  learn(serial: number, age: unknown): void {
    if (this.age(serial) !== null || typeof age !== 'number' || !Number.isFinite(age) || age < 0) return;
    this.signing = { serial, at: uptime() - age };
    writeRunFile(this.place, FILE, this.signing);
  }
}
