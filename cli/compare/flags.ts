import { accessSync, constants, statSync } from 'node:fs';
import { dirname } from 'node:path';
import { InputError, messageOf } from '../../text/input-error.js';
import { readAt } from '../../text/place.js';
import { parseNumber } from '../../text/values.js';
import { isSameFile } from '../sim/own-files.js';

/** For an option that may be repeated. */
export function collect(value: string, earlier: string[] = []): string[] {
  return [...earlier, value];
}

export function wholeNumber(flag: string, min: number, max: number): (text: string) => number {
  return (text) => readAt(flag, () => parseNumber(text, { min, max, whole: true }));
}

/** For `--chart`, so that it fails before a long run and not after. */
export function checkWritable(file: string, inputs: string[] = []): void {
  try {
    if (inputs.some((input) => isSameFile(file, input))) throw new Error('it is one of the scenarios');
    const existing = statSync(file, { throwIfNoEntry: false });
    if (existing?.isDirectory()) throw new Error('it is a folder');
    accessSync(existing ? file : dirname(file), constants.W_OK);
  } catch (error) {
    throw new InputError(`Cannot write the chart to ${file}: ${messageOf(error)}. Name another file.`);
  }
}
