import { parseTree, type Node, type ParseError } from 'jsonc-parser';
import { JsonField } from '../../text/json-field.js';
import { failAt } from '../../text/place.js';
import { SURVEY_LIMITS } from './limits.js';

export function parseJson(text: string, file: string): Node {
  checkSize(text, file);
  // As in a scenario, a title may stand above the opening brace.
  const start = /^\s*[[/{]/.test(text) ? 0 : Math.max(0, text.search(/^[ \t]*\{/m));
  const errors: ParseError[] = [];
  const root = parseTree(text.slice(start), errors, { allowTrailingComma: true });
  // This names the line and the cause.
  if (!root || errors.length > 0) JsonField.parse(text, file, 'map');
  return root!;
}

/** A tree of the text takes some forty times its room, so it is measured first. */
function checkSize(text: string, file: string): void {
  let [depth, values, inString] = [0, 0, false];
  for (let at = 0; at < text.length; at++) {
    const character = text[at];
    if (character === '"' || character === '\n') inString = character === '"' && !inString;
    else if (inString) at += Number(character === '\\');
    else if (character === ']' || character === '}') depth--;
    else if (character === ',' || character === '[' || character === '{') {
      if (character !== ',' && ++depth > SURVEY_LIMITS.depth)
        failAt(file, `it is nested more than ${SURVEY_LIMITS.depth} deep, which is the limit. Is this the right file?`);
      if (++values > SURVEY_LIMITS.jsonValues)
        failAt(
          file,
          `the limit is ${SURVEY_LIMITS.jsonValues} JSON values. Export only the sites, without lines or shapes.`,
        );
    }
  }
}

export const itemsOf = (node: Node | undefined): Node[] => (node?.type === 'array' ? node.children! : []);

export function membersOf(node: Node | undefined): [string, Node][] {
  return node?.type === 'object'
    ? node.children!.map(({ children }) => [children![0].value as string, children![1]])
    : [];
}

/** A list of plain values is joined, as in a cell. */
export function textOf(node: Node | undefined): string {
  if (!node || node.type === 'null') return '';
  if (node.type === 'object') return '{…}';
  return node.type === 'array' ? itemsOf(node).map(textOf).join('; ') : String(node.value);
}
