/** These fire on time. */
const SHARP = ['switch', 'rekey', 'hello', 'probe', 'radar', 'describe', 'part', 'routes', 'flush'] as const;
/** These fire with the first hello after their time, so that an idle node wakes only once a second. */
const LAZY = [
  'paths',
  'adoption',
  'sync',
  'upkeep',
  'originate',
  'trial',
  'search',
  'radios',
  'probation',
  'measurements',
  'settings',
  'fetch',
  'leader',
  'fleet',
  'deeds',
  'unsigned',
  'access',
] as const;

export type Timer = (typeof SHARP)[number] | (typeof LAZY)[number];

const NAMES: readonly Timer[] = [...SHARP, ...LAZY];
const PLACE = new Map(NAMES.map((name, place) => [name, place]));

/** All of an agent's timers. Each has one owner, and fires once for each time that it is set. */
export class Timers {
  private readonly times = new Float64Array(NAMES.length).fill(Infinity);

  get next(): number {
    let next = Infinity;
    for (let place = 0; place < SHARP.length; place++) next = Math.min(next, this.times[place]);
    return next;
  }

  /** Makes a timer fire at `time` at the latest. */
  wake(timer: Timer, time: number): void {
    const place = PLACE.get(timer)!;
    if (time < this.times[place]) this.times[place] = time;
  }

  /** Stops the timers that are due, and names them. */
  takeDue(now: number): Timer[] {
    const due: Timer[] = [];
    const count = this.times[PLACE.get('hello')!] <= now ? NAMES.length : SHARP.length;
    for (let place = 0; place < count; place++) {
      if (this.times[place] > now) continue;
      this.times[place] = Infinity;
      due.push(NAMES[place]);
    }
    return due;
  }
}

/** These are woken when a node starts, and wake themselves from then on. */
export const FIRST_TIMERS: Timer[] = [
  'hello',
  'paths',
  'sync',
  'upkeep',
  'originate',
  'trial',
  'search',
  'radios',
  'measurements',
  'settings',
  'leader',
];
