// The entry of the thread that makes one plan and ends.
import { parentPort, workerData } from 'node:worker_threads';
import type { Job, WorkerMessage } from './job-types.js';
import { runJob } from './job.js';

const post = (message: WorkerMessage): void => parentPort?.postMessage(message);
post(await runJob(workerData as Job, (suspect) => post({ type: 'watch', suspect })));
