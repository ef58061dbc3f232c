import { escapeXml } from '../model/text.js';
import { element } from '../picture/markup.js';

type Attributes = Parameters<typeof element>[1];

/** An element that holds markup. Unlike in XML, an empty one needs its end tag too. */
export function tag(name: string, attributes: Attributes, ...content: (string | false | null)[]): string {
  return element(name, attributes, content.filter(Boolean).join(''));
}

/** One that holds text. */
export function words(name: string, text: string, attributes: Attributes = {}): string {
  return element(name, attributes, escapeXml(text));
}

export function facts(pairs: [string, string][]): string {
  return tag('dl', {}, ...pairs.map(([term, value]) => tag('div', {}, words('dt', term), words('dd', value))));
}

/** The `d` of a path through points. */
export function through(points: number[][]): string {
  return `M${points.map((point) => point.map((value) => +value.toFixed(1)).join(' ')).join(' ')}`;
}

/** The largest of 1, 2, 5, 10, 20… that is at most `most`. */
export function roundStep(most: number): number {
  const power = 10 ** Math.floor(Math.log10(most));
  return power * ([5, 2].find((factor) => factor * power <= most) ?? 1);
}
