import { isUtf8 } from 'node:buffer';
import { createRequire } from 'node:module';
import type Iconv from 'iconv-lite';
import { failAt, lineOf } from './place.js';

type Encoding = 'utf-8' | 'utf-16le' | 'utf-16be' | 'utf-32le' | 'utf-32be' | 'windows-1252';

/** UTF-32's mark begins with UTF-16's, so it comes first. */
const MARKS: [string, Encoding][] = [
  ['fffe0000', 'utf-32le'],
  ['0000feff', 'utf-32be'],
  ['fffe', 'utf-16le'],
  ['feff', 'utf-16be'],
];

const NOT_TEXT: [string, string][] = [
  ['504b0304', 'a spreadsheet, a document or a zip file'],
  ['d0cf11e0', 'an old spreadsheet or document'],
  ['7b5c727466', 'rich text (RTF)'],
  ['25504446', 'a PDF'],
  ['1f8b', 'compressed'],
];

/** Its tables are only worth their memory for the rare file that is not UTF-8. */
function iconv(): typeof Iconv {
  return createRequire(import.meta.url)('iconv-lite') as typeof Iconv;
}

function encodingOf(bytes: Buffer): Encoding {
  const start = bytes.toString('hex', 0, 4);
  const marked = MARKS.find(([mark]) => start.startsWith(mark));
  if (marked) return marked[1];
  // Without a mark, UTF-16 gives itself away by the zero half of every ASCII character.
  const sample = bytes.subarray(0, 512);
  const [even, odd] = [0, 1].map((half) => sample.filter((byte, at) => byte === 0 && at % 2 === half).length);
  if (odd > sample.length / 4 && even < odd / 8) return 'utf-16le';
  if (even > sample.length / 4 && odd < even / 8) return 'utf-16be';
  return isUtf8(bytes) ? 'utf-8' : 'windows-1252';
}

/** The text without its byte-order mark. `file` and `what` are for errors. */
export function decodeText(bytes: Buffer, file: string, what: string): string {
  const refuse = (kind: string): never =>
    failAt(file, `this is ${kind}. A ${what} must be plain text (for a spreadsheet, CSV).`);
  const start = bytes.toString('hex', 0, 8);
  for (const [magic, kind] of NOT_TEXT) if (start.startsWith(magic)) refuse(kind);
  const encoding = encodingOf(bytes);
  const text = encoding === 'utf-8' ? bytes.toString() : iconv().decode(bytes, encoding);
  if (text.includes('\0')) refuse('not text');
  if (encoding === 'windows-1252') checkWestern(bytes.toString('latin1'), file);
  // DOS tools end a file with Ctrl-Z.
  return text.slice(0, text.endsWith('\x1a') ? -1 : undefined).replace(/^\ufeff+/, '');
}

/** Nothing marks a code page, so refuse what Western text never looks like rather than garble it. */
function checkWestern(bytes: string, file: string): void {
  const hasUtf8 = /^\xef\xbb\xbf|[\xc2\xc3][\x80-\xbf]|\xe2[\x80-\xbf]{2}/.test(bytes);
  const isWordOfAnotherScript = (run: string): boolean => new Set(run).size >= 4;
  const line = bytes.split('\n').findIndex((text) => {
    if (isUtf8(Buffer.from(text, 'latin1'))) return false;
    return hasUtf8 || text.match(/[\x80-\xff]{4,}/g)?.some(isWordOfAnotherScript);
  });
  if (line < 0) return;
  const cause = hasUtf8 ? 'a character here is not UTF-8, as the rest is' : 'this is neither Unicode nor Windows-1252';
  failAt(lineOf(file, line + 1), `${cause}. Save the file as UTF-8.`);
}

/** The reverse of `decodeText`, with the encoding and the mark of `original`. */
export function encodeLike(original: Buffer, text: string): Buffer {
  const marked = /^(efbbbf|fffe|feff|0000feff)/.test(original.toString('hex', 0, 4));
  return iconv().encode(text, encodingOf(original), { addBOM: marked });
}
