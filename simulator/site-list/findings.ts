import { InputError } from '../../text/input-error.js';
import { ValueError } from '../../text/place.js';
import { listOf } from '../survey/wording.js';

/** One mistake made on every row must not crowd out the others. */
const MOST_PROBLEMS = { ofOneKind: 20, inAll: 60 };
/** A file with this many is not worth reading on. */
const GIVE_UP_AT = 1000;
const MOST_ITEMS = 12;

/** With commas only, since an item may hold an "and" of its own. */
export const listed = (items: string[]): string => listOf(items, MOST_ITEMS, ', ');

/** Gathers what is wrong with a file and what was passed over, so that one run tells all of it. */
export class Findings {
  private readonly shown: string[] = [];
  private readonly kinds = new Map<string, number>();
  private readonly notes = new Map<string, string[]>();
  private readonly shapes = new Map<string, number>();
  private count = 0;

  constructor(
    readonly file: string,
    readonly warn: (message: string) => void,
  ) {}

  get problems(): number {
    return this.count;
  }

  problem(where: string, cause: string): undefined {
    const kind = cause.replace(/"[^"]*"|[-\d.]+/g, '');
    const ofKind = (this.kinds.get(kind) ?? 0) + 1;
    this.kinds.set(kind, ofKind);
    this.count++;
    if (ofKind <= MOST_PROBLEMS.ofOneKind && this.shown.length < MOST_PROBLEMS.inAll)
      this.shown.push(`${where}: ${cause}`);
    if (this.count === GIVE_UP_AT) this.conclude();
  }

  /** What `read` gives, or undefined once its ValueError has been recorded. */
  attempt<T>(where: string, read: () => T): T | undefined {
    try {
      return read();
    } catch (error) {
      if (!(error instanceof ValueError)) throw error;
      return this.problem(where, error.message);
    }
  }

  /** All the items of one `topic` share a warning. */
  note(topic: string, item: string): void {
    if (!this.notes.has(topic)) this.notes.set(topic, []);
    this.notes.get(topic)!.push(item);
  }

  /** Counts something on a map that is no site. `shape` is a noun in the singular. */
  passOver(shape: string): undefined {
    this.shapes.set(shape, (this.shapes.get(shape) ?? 0) + 1);
  }

  /** Gives the warnings, and throws one InputError with the problems if there are any. */
  conclude(): void {
    for (const [shape, count] of this.shapes)
      this.note('only points are sites, so these are passed over', `${count} ${shape}${count === 1 ? '' : 's'}`);
    for (const [topic, items] of this.notes) this.warn(`${this.file}: ${topic}: ${listed(items)}`);
    if (this.count === 0) return;
    const rest = this.count - this.shown.length;
    const title =
      this.count > 1 ? [`${this.file} has ${this.count < GIVE_UP_AT ? '' : 'at least '}${this.count} problems:`] : [];
    throw new InputError([...title, ...this.shown, ...(rest > 0 ? [`… and ${rest} more.`] : [])].join('\n'));
  }
}
