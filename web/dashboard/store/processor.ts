import { existsSync, readFileSync } from 'node:fs';
import { InputError } from '../../../text/input-error.js';

const CPU_INFO = '/proc/cpuinfo';

/** The SQLite library is built for SSE4.1. Without that the process would end with only "Illegal instruction". */
export function checkProcessor(): void {
  if (process.arch !== 'x64' || !existsSync(CPU_INFO)) return;
  const flags = /^flags\s*:(.*)$/m.exec(readFileSync(CPU_INFO, 'utf8'))?.[1];
  if (flags === undefined || flags.split(' ').includes('sse4_1')) return;
  throw new InputError(
    "This processor lacks SSE4.1, which the dashboard's database needs. Use a newer PC, or in a virtual machine choose " +
      'the processor type "host".',
  );
}
