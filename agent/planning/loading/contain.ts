import { Worker } from 'node:worker_threads';
import type { PlanningKind } from '../../../modules/types.js';
import { messageOf } from '../../../text/input-error.js';
import type { Job, Outcome, Suspect, WorkerMessage } from './job-types.js';
import { placeOfError } from './module-place.js';

/** Enough for thousands of nodes; a module that leaks is stopped here and not by the kernel. */
const HEAP_LIMIT_MB = 512;
/** Ample for the planner's own work between two calls, which a timer that a module left behind could block. */
const OWN_WORK_SECONDS = 900;

/** Runs a job in a thread of its own, which is gone by the time that this settles. `limits` are in seconds. */
export async function runContained(
  job: Job,
  limits: Record<PlanningKind, number>,
  signal: AbortSignal,
): Promise<Outcome> {
  signal.throwIfAborted();
  const worker = new Worker(new URL('./worker.js', import.meta.url), {
    workerData: job,
    stdout: true,
    resourceLimits: { maxOldGenerationSizeMb: HEAP_LIMIT_MB },
  });
  // What a module prints must not end up in the middle of a command's JSON.
  worker.stdout.on('data', (chunk: Buffer) => process.stderr.write(chunk));
  let timer: NodeJS.Timeout | undefined;
  let abort = (): void => {};
  try {
    return await new Promise<Outcome>((resolve, reject) => {
      let suspect: Suspect | null = null;
      const blame = (reason: string, error: unknown): void => {
        if (!suspect) return reject(error);
        const { kind, file, place } = suspect;
        resolve({ type: 'fault', kind, reason, place: placeOfError(error, file) ?? place });
      };
      worker.on('message', (message: WorkerMessage) => {
        clearTimeout(timer);
        if (message.type !== 'watch') return resolve(message);
        const { kind, place } = (suspect = message.suspect ?? suspect)!;
        const seconds = limits[kind] + (message.suspect ? 0 : OWN_WORK_SECONDS);
        const reason = `did not finish within its time_limit of ${limits[kind]} s`;
        timer = setTimeout(() => resolve({ type: 'hung', kind, reason, place }), seconds * 1000);
      });
      worker.on('error', (error) => blame(`failed: ${messageOf(error)}`, error));
      worker.on('exit', () => blame('ended without a result', new Error('the planning thread ended early')));
      abort = () => reject(signal.reason);
      signal.addEventListener('abort', abort);
    });
  } finally {
    clearTimeout(timer);
    signal.removeEventListener('abort', abort);
    await worker.terminate();
  }
}
