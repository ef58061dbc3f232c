import { availableParallelism, freemem, loadavg, totalmem } from 'node:os';
import type { LocalView } from '../topology/snapshot.js';

const hundredths = (value: number): number => Math.round(100 * value) / 100;

export function systemView(): LocalView['system'] {
  return {
    load: hundredths(loadavg()[0]),
    cores: availableParallelism(),
    memory: hundredths(1 - freemem() / totalmem()),
  };
}
