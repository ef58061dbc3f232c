const PHASES = [
  'idle',
  'fetching',
  'waiting',
  'installing',
  'trial',
  'updated',
  'unable',
  'failed',
  'halted',
  'cancelled',
] as const;

export type Phase = (typeof PHASES)[number];

/** What a node says of its updates. It is that node's own word, and no authority for installing anything. */
export interface UpdateView {
  /** That of the newest order that it holds, or 0. */
  serial: number;
  phase: Phase;
  /** The version of its package; null if it was not installed from one. */
  running: string | null;
  /** The version that the order offers. */
  target: string | null;
  /** The percentage of the order's packages that it holds, in steps of ten. */
  held: number;
  /** Its turn, from 1, which is that of the test nodes. */
  stage: number | null;
  /** What it waits for, or what went wrong. */
  note: string | null;
}

const LONGEST_NOTE = 200;

export function encodeStatus(view: UpdateView): string {
  return JSON.stringify({ version: 1, ...view, note: view.note?.slice(0, LONGEST_NOTE) ?? null });
}

/** Reads what a node's `update` record carries; null if that is malformed. */
export function updateView(status: Uint8Array): UpdateView | null {
  const isCount = (value: unknown): boolean => Number.isSafeInteger(value) && (value as number) >= 0;
  const isText = (value: unknown): boolean =>
    value === null || (typeof value === 'string' && value.length <= LONGEST_NOTE);
  try {
    const { version, serial, phase, running, target, held, stage, note } = JSON.parse(new TextDecoder().decode(status));
    const sound = version === 1 && PHASES.includes(phase) && [serial, held, stage ?? 0].every(isCount) && held <= 100;
    if (!sound || ![running, target, note].every(isText)) return null;
    return { serial, phase, running, target, held, stage: stage ?? null, note };
  } catch {
    return null;
  }
}

/** Whether a node has nothing more to fetch or to do under its order. */
export function isSettled({ phase, held }: UpdateView): boolean {
  return phase === 'updated' ? held === 100 : ['failed', 'halted', 'cancelled'].includes(phase);
}
