import { isUtf8 } from 'node:buffer';
import { DOMParser, ParseError, type Element } from '@xmldom/xmldom';
import iconv from 'iconv-lite';
import { decodeText } from '../../text/decode.js';
import { failAt, lineOf } from '../../text/place.js';
import { SURVEY_LIMITS } from './limits.js';

const ENDS: [string, string][] = [
  ['<!--', '-->'],
  ['<![CDATA[', ']]>'],
  ['<?', '?>'],
];
const LONGEST_TAG = 8192;

/** Refuses, before any parser sees it, XML that would take long or much memory. Returns its number of nodes. */
export function checkXml(text: string, file: string, mostNodes = SURVEY_LIMITS.xmlNodes): number {
  let [depth, nodes] = [0, 0];
  for (let at = text.indexOf('<'), end; at >= 0; at = text.indexOf('<', end)) {
    const closer = ENDS.find(([opener]) => text.startsWith(opener, at))?.[1];
    if ((end = text.indexOf(closer ?? '>', at)) < 0) break;
    const tag = closer ? '<!' : text.slice(at, end);
    if (tag.includes('<!ENTITY'))
      failAt(
        file,
        'it defines XML entities, which are not read. Open it in the program that made it, and save it again.',
      );
    if (tag.length > LONGEST_TAG)
      failAt(file, `the limit for an XML tag is ${LONGEST_TAG} characters. Is this the right file?`);
    if (tag[1] === '/') depth = Math.max(0, depth - 1);
    else if ((nodes += tag.split('=').length) > mostNodes)
      failAt(
        file,
        `the limit is ${SURVEY_LIMITS.xmlNodes} XML elements and attributes. Save only the sites, without tracks or shapes.`,
      );
    else if (tag[1] !== '!' && !tag.endsWith('/') && ++depth > SURVEY_LIMITS.depth)
      failAt(
        file,
        `it is nested more than ${SURVEY_LIMITS.depth} deep, which is the limit. Put the sites in one folder.`,
      );
  }
  return nodes;
}

/** Unlike plain text, XML says which code page it is in. */
export function decodeXml(bytes: Buffer, file: string): string {
  const declared = /^\s*<\?xml[^>]*encoding=["']([\w-]+)/.exec(bytes.toString('latin1', 0, 200))?.[1] ?? 'utf-8';
  const believed = !isUtf8(bytes) && !/^(utf|iso-?8859-1$|us-ascii)/i.test(declared) && iconv.encodingExists(declared);
  return (believed ? iconv.decode(bytes, declared) : decodeText(bytes, file, 'map')).replace(/\r+\n|\r/g, '\n');
}

/** The root element. What Google Earth forgives is forgiven: a bare &, an undeclared prefix, space before the start. */
export function parseXml(text: string, file: string): Element {
  const prefixes = new Set(text.match(/(?<=[<\s])(?!xml)[a-z][\w.-]{0,30}(?=:[a-z])/gi));
  let fault: { message: string; line: number } | undefined;
  const parser = new DOMParser({
    xmlns: Object.fromEntries([...prefixes].slice(0, 200).map((prefix) => [prefix, `urn:${prefix}`])),
    onError: (level, message, context: { locator?: { lineNumber?: number } }) => {
      if (level === 'warning' || /entity/i.test(message)) return;
      fault ??= { message, line: context.locator?.lineNumber || 1 };
      throw new Error(message);
    },
  });
  try {
    return parser.parseFromString(text.replace(/^(\s*)<\?xml\s[^>]*>/, '$1'), 'text/xml').documentElement!;
  } catch (error) {
    if (!(error instanceof ParseError)) throw error;
    const { message, line } = fault ?? { message: error.message, line: 1 };
    return failAt(
      lineOf(file, line),
      `this is not valid XML (${message.split('\n')[0].slice(0, 100)}). If it was cut short or edited, export it again.`,
    );
  }
}

export function nameOf(element: Element): string {
  return element.localName!.toLowerCase();
}

export function childrenOf(element: Element | undefined): Element[] {
  const children: Element[] = [];
  for (let child = element?.firstChild; child; child = child.nextSibling)
    if (child.nodeType === child.ELEMENT_NODE) children.push(child as Element);
  return children;
}

export function childOf(element: Element, name: string): Element | undefined {
  return childrenOf(element).find((child) => nameOf(child) === name);
}

export function textOf(element: Element, child: string): string | undefined {
  return childOf(element, child)?.textContent?.trim();
}

/** The elements below this one that hold only text, as names and values. */
export function leavesOf(element: Element | undefined): [string, string][] {
  return childrenOf(element).flatMap((child): [string, string][] =>
    childrenOf(child).length > 0 ? leavesOf(child) : [[child.localName!, child.textContent ?? '']],
  );
}
