import { closeSync, openSync, writeFileSync } from 'node:fs';
import type { TimelineEntry } from '../../simulator/scoring/timeline.js';
import { InputError, messageOf } from '../../text/input-error.js';
import { isSameFile } from './own-files.js';

/** One line of JSON for each entry. It is opened before the run, so that a bad name fails early. */
export class TimelineFile {
  private descriptor: number | null;

  constructor(file: string, input: string) {
    if (isSameFile(file, input)) throw new InputError(`--timeline would write over ${input}. Name another file.`);
    try {
      this.descriptor = openSync(file, 'w');
    } catch (error) {
      throw new InputError(`--timeline ${file} cannot be written to (${messageOf(error)}). Name another file.`);
    }
  }

  write(entry: TimelineEntry): void {
    if (this.descriptor !== null) writeFileSync(this.descriptor, `${JSON.stringify(entry)}\n`);
  }

  /** Later entries are dropped. */
  close(): void {
    if (this.descriptor !== null) closeSync(this.descriptor);
    this.descriptor = null;
  }
}
