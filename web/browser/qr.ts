import { encodeQR } from 'qr';
import { joinLink } from '../../text/page-name.js';
import { svg } from './dom.js';

export function joinCodePicture(code: string, label: string): SVGElement {
  return qrPicture(joinLink(code), label);
}

/** Black on white, in dark mode too. */
export function qrPicture(text: string, label: string): SVGElement {
  const rows = encodeQR(text, 'raw', { border: 4 });
  const modules = rows.flatMap((row, y) => row.map((dark, x) => (dark ? `M${x} ${y}h1v1h-1z` : '')));
  return svg(
    'svg',
    { class: 'qr', role: 'img', 'aria-label': label, viewBox: `0 0 ${rows.length} ${rows.length}` },
    svg('rect', { width: rows.length, height: rows.length, fill: '#fff' }),
    svg('path', { d: modules.join(''), fill: '#000', 'shape-rendering': 'crispEdges' }),
  );
}
