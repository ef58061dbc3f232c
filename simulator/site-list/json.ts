import { parseTree, printParseErrorCode, visit, type Node } from 'jsonc-parser';
import { failAt, lineOf } from '../../text/place.js';
import { SURVEY_LIMITS } from './limits.js';

const OPTIONS = { allowTrailingComma: true };

/** As in a scenario, there may be comments, trailing commas and a title above the opening brace. */
export function parseJson(text: string, file: string): Node {
  const start = /^\s*[[/{]/.test(text) ? 0 : Math.max(0, text.search(/^[ \t]*\{/m));
  const json = text.slice(0, start).replace(/[^\n]/g, '') + text.slice(start);
  check(json, file);
  return parseTree(json, [], OPTIONS)!;
}

/** A tree takes far more room than its text, so the text is first walked, up to its first fault. */
function check(json: string, file: string): void {
  let [depth, values] = [0, 0];
  const count = (): void => {
    if (++values > SURVEY_LIMITS.jsonValues)
      failAt(
        file,
        `the limit is ${SURVEY_LIMITS.jsonValues} JSON values. Export only the sites, without lines or shapes.`,
      );
  };
  const open = (): void => {
    if (++depth > SURVEY_LIMITS.depth)
      failAt(file, `it is nested more than ${SURVEY_LIMITS.depth} deep, which is the limit. Is this the right file?`);
    count();
  };
  const close = (): void => void depth--;
  visit(
    json,
    {
      onObjectBegin: open,
      onArrayBegin: open,
      onObjectEnd: close,
      onArrayEnd: close,
      onLiteralValue: count,
      onError: (error, _offset, _length, line) => {
        const cause = printParseErrorCode(error)
          .replace(/\B[A-Z]/g, ' $&')
          .toLowerCase();
        failAt(
          lineOf(file, line + 1),
          `this is not valid JSON (${cause}). If it was cut short or edited, export it again.`,
        );
      },
    },
    OPTIONS,
  );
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
