import { LinuxError } from '../core/errors.js';
import type { Block } from './blocks.js';
import { otherReport } from './other-text.js';

export function notUnderstood(index: number, cause: string): LinuxError {
  return new LinuxError('invalid', `line ${index + 1}: ${cause}`);
}

export const SAVE_AGAIN = 'Save the output of "iw dev IFACE scan" as it is.';

const NAME = /^(e?ssid|mesh id)\s*[:=]/i;
const KNOWN = /^(e?ssid|mesh id|mode|freq(uency)?|channel|signal( level)?|quality|capability)\s*[:=]/i;
const STATES = {
  signal: /\b(signal|rssi)\b[a-z ()]{0,12}[:=]?\s*[-−–](?!256)[1-9]\d/i,
  channel: /^(freq(uency)?|chan(nel)?)\b\W*[1-9]/i,
  name: /^(e?ssid|name)\b\W*?["\w]/i,
};

/** Throws rather than give null for what a cell plainly states in a layout that is not known, or merge two cells. */
export function checkUnderstood(blocks: Block[], lines: string[]): void {
  const bodyOf = ({ from, to }: Block): string[] => lines.slice(from, to);
  if (!blocks.some((block) => bodyOf(block).some((line) => KNOWN.test(line))))
    throw notUnderstood(
      blocks[0].from,
      `this begins like a scan, but no cell has a name, channel or signal that can be read. ${SAVE_AGAIN}`,
    );
  const above = lines.slice(0, blocks[0].from);
  const stray = above.findIndex((line) => /^(freq: *\d|signal: *-\d|ESSID: ?")/.test(line));
  if (stray >= 0 && !above.some(otherReport))
    throw notUnderstood(
      stray,
      'this is part of a cell whose first line is missing. Remove it, or save the whole scan.',
    );

  for (const block of blocks) {
    const { cell, from } = block;
    const body = bodyOf(block);
    const unread = { signal: cell.signal, channel: cell.channel ?? cell.frequency, name: cell.essid };
    for (const field of ['signal', 'channel', 'name'] as const) {
      const states = (line: string): boolean => STATES[field].test(line) && (field === 'name' || !NAME.test(line));
      const at = unread[field] === null ? body.findIndex(states) : -1;
      if (at >= 0)
        throw notUnderstood(from + at, `the ${field} is not written as any known tool writes it. ${SAVE_AGAIN}`);
    }
    const [, second] = body.flatMap((line, at) => (/^(signal: *-|quality.*signal level)/i.test(line) ? at : []));
    if (second !== undefined)
      throw notUnderstood(from + second, `this belongs to another cell, whose first line is missing. ${SAVE_AGAIN}`);
  }
}
