import { encodeQR } from 'qr';
import { joinLink, PAGE_URL } from '../../text/page-name.js';

/** Two modules to a character, by whether the upper and the lower are dark. */
const BLOCKS = [' ▄', '▀█'];
/** Black on white, whatever the terminal's own colours: not every camera reads a code that is inverted. */
const [COLOURS, PLAIN] = ['\x1b[30;107m', '\x1b[0m'];

export function drawJoinCode(code: string, colours: boolean): string {
  return drawQr(joinLink(code), colours);
}

/** A QR code, as lines of text. Without `colours` it is dark on light, as on paper. */
export function drawQr(text: string, colours: boolean): string {
  const rows = encodeQR(text, 'raw', { ecc: 'low', border: 3 });
  return rows
    .flatMap((upper, y) => (y % 2 ? [] : upper.map((dark, x) => BLOCKS[+dark][+(rows[y + 1]?.[x] ?? false)]).join('')))
    .map((line) => (colours ? `${COLOURS}${line}${PLAIN}` : line))
    .join('\n');
}

export function printQr(code: string): void {
  const drawing = drawJoinCode(code, process.stdout.isTTY === true);
  console.log(`\n${drawing}\nScan this with a phone that is at a new node's page, ${PAGE_URL}`);
}
