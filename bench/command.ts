// What the benchmarks that take flags have in common.
import { resolve } from 'node:path';
import { CommanderError, type Command } from 'commander';
import { InputError, messageOf } from '../text/input-error.js';
import { printable } from '../text/terminal.js';

/** npm runs scripts in the package's folder, but paths are meant from where it was called. */
export const fromCaller = (path: string): string => resolve(process.env.INIT_CWD ?? '.', path);

/** Exits as `rooftop` does: with 2 for bad usage or input, and 1 for any other failure. */
export async function runCommand(command: Command): Promise<void> {
  try {
    await command.exitOverride().parseAsync();
  } catch (error) {
    if (error instanceof CommanderError) process.exitCode = error.exitCode === 0 ? 0 : 2;
    else {
      console.error(`bench: ${messageOf(error).split('\n').map(printable).join('\n')}`);
      process.exitCode = error instanceof InputError ? 2 : 1;
    }
  }
}
