import type { NodeView } from '../../agent/topology/snapshot.js';
import { isCutOff } from '../model/internet.js';
import type { LinkStyle } from '../model/link-style.js';
import { escapeXml } from '../model/text.js';

export const INK = { text: '#1b2430', soft: '#566270', edge: '#c3cbd4', poor: '#9a5b00', down: '#c1272d' };
export const FILL = { node: '#eef2f6', gateway: '#1f3a5f', lost: '#fdeceb' };
/** These share their letter widths, which `textWidth` relies on. */
export const FONT = "Helvetica, Arial, 'Liberation Sans', sans-serif";

/** A node that is lost or has no Internet is red, even if it is a gateway. */
export function lookOf(node: NodeView): { well: boolean; dark: boolean; fill: string } {
  const well = node.online && !isCutOff(node);
  const dark = well && node.gateway;
  return { well, dark, fill: dark ? FILL.gateway : well ? FILL.node : FILL.lost };
}

type Attributes = Record<string, string | number | undefined>;

/** `content` is markup; attributes are escaped here. */
export function element(name: string, attributes: Attributes, ...content: string[]): string {
  const written = Object.entries(attributes).map(([key, value]) => {
    if (value === undefined) return '';
    return ` ${key}="${typeof value === 'number' ? Math.round(value * 10) / 10 : escapeXml(value)}"`;
  });
  return `<${name}${written.join('')}${content.length > 0 ? `>${content.join('')}</${name}>` : '/>'}`;
}

export function text(x: number, y: number, words: string, attributes: Attributes = {}): string {
  return element('text', { x, y, ...attributes }, escapeXml(words));
}

export function line(path: string, { colour, width, dash }: LinkStyle): string {
  const pattern = dash.length > 0 ? dash.join(' ') : undefined;
  return element('path', { d: path, fill: 'none', stroke: colour, 'stroke-width': width, 'stroke-dasharray': pattern });
}

/** A slight overestimate, since there is no font to measure with. */
export function textWidth(words: string, size: number): number {
  let ems = 0;
  for (const letter of words) {
    if (/[ .,:·/fijlrt()-]/.test(letter)) ems += 0.34;
    else if (/[mwMW@%…\u2e80-\u{10ffff}]/u.test(letter)) ems += 1;
    else ems += /[\da-z−]/.test(letter) ? 0.57 : 0.76;
  }
  return Math.ceil(ems * size);
}
