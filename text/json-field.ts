import { parseTree, printParseErrorCode, type Node, type ParseError } from 'jsonc-parser';
import { ValueError, failAt, lineOf, quoted } from './place.js';
import { fold, suggest } from './suggest.js';
import { checkRange, parseNumber, type Range } from './values.js';

interface Source {
  file: string;
  text: string;
}

function lineAt({ text }: Source, offset: number): number {
  return text.slice(0, offset).split('\n').length;
}

function placeOf(source: Source, offset: number): string {
  return lineOf(source.file, lineAt(source, offset));
}

/** A value in a JSON file that somebody edits by hand. It knows its line, and reads `"5"` and `5` alike. */
export class JsonField {
  private constructor(
    private readonly source: Source,
    private readonly node: Node,
    private readonly name: string,
  ) {}

  /** Comments, trailing commas and a title above the opening brace are allowed. */
  static parse(text: string, file: string, name: string): JsonField {
    const start = /^\s*[[/{]/.test(text) ? 0 : Math.max(0, text.search(/^[ \t]*\{/m));
    const source = { file, text: text.slice(0, start).replace(/[^\n]/g, ' ') + text.slice(start) };
    const errors: ParseError[] = [];
    let root: Node | undefined;
    try {
      root = parseTree(source.text, errors, { allowTrailingComma: true });
    } catch (error) {
      if (error instanceof RangeError) failAt(file, 'the JSON is nested too deeply. Is this the right file?');
      throw error;
    }
    if (text.trim() === '' || (!root && errors.length === 0)) failAt(file, 'the file is empty.');
    for (const { error, offset } of errors) {
      const cause = printParseErrorCode(error)
        .replace(/\B[A-Z]/g, ' $&')
        .toLowerCase();
      failAt(placeOf(source, offset), `this is not valid JSON (${cause}). Check the commas, quotes and brackets here.`);
    }
    return new JsonField(source, root!, name);
  }

  get line(): number {
    return lineAt(this.source, this.node.offset);
  }

  fail(cause: string): never {
    failAt(`${placeOf(this.source, this.node.offset)}: ${this.name}`, cause);
  }

  /** The members of an object, in any letter case. A null counts as absent. */
  members<Needed extends string, Optional extends string = never>(
    needed: readonly Needed[],
    optional: readonly Optional[] = [],
  ): Record<Needed, JsonField> & Partial<Record<Optional, JsonField>> {
    const known: string[] = [...needed, ...optional];
    const found: Record<string, JsonField> = {};
    for (const [typed, field] of this.entries()) {
      const key = known.includes(typed) ? typed : known.find((name) => fold(name) === fold(typed));
      if (key === undefined) return field.fail(`there is no such field. ${suggest(typed, known)}`);
      if (found[key]) field.fail(`duplicate field: it is also on line ${found[key].line}. Remove one of the two.`);
      if (field.node.type !== 'null') found[key] = field;
    }
    for (const key of needed) if (!found[key]) this.fail(`"${key}" is missing. Add it.`);
    return found as Record<Needed, JsonField> & Partial<Record<Optional, JsonField>>;
  }

  /** The members of an object as written, duplicates and all. */
  entries(): [string, JsonField][] {
    if (this.node.type !== 'object') this.fail('this must be an object. Write it as { … }.');
    return this.node.children!.map(({ children }) => {
      const key = children![0].value as string;
      return [key, new JsonField(this.source, children![1], /^\w{1,19}$/.test(key) ? key : quoted(key))];
    });
  }

  items(limit: number): JsonField[] {
    if (this.node.type !== 'array') this.fail('this must be a list. Write it as [ … ].');
    const items = this.node.children!;
    if (items.length > limit) this.fail(`there are ${items.length}, and the limit is ${limit}. Remove some.`);
    return items.map((item) => new JsonField(this.source, item, this.name));
  }

  /** A single value exactly as written. */
  text(): string {
    if (this.node.children || this.node.type === 'null') this.fail('this must be a single value, such as "a" or 1.');
    return String(this.node.value);
  }

  /** `text` may be the field's name, where that is the value. */
  read<T>(parse: (text: string) => T, text = this.text()): T {
    try {
      return parse(text.trim());
    } catch (error) {
      if (error instanceof ValueError) this.fail(error.message);
      throw error;
    }
  }

  number(range: Range): number {
    return this.read((text) =>
      this.node.type === 'number' ? checkRange(Number(text), range) : parseNumber(text, range),
    );
  }
}
