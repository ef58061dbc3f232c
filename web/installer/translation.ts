/** A language of the installer's pages. Each key is the English, with `{0}`, `{1}`… where something is filled in. */
export interface Language {
  /** What its speakers call it. */
  name: string;
  page: Record<string, string>;
  /** What the node says, in English: errors, and the doctor's findings. A key may be a part of a sentence. */
  messages: Record<string, string>;
}

const GAP = /\{(\d+)\}/g;
/** No message is longer, unless it quotes something from the air. */
const LONGEST_MESSAGE = 600;

export function fill(template: string, values: readonly (string | number)[]): string {
  return template.replace(GAP, (_, at: string) => String(values[Number(at)]));
}

/** Gives the function that translates a message, and the messages inside it. What it does not know stays English. */
export function messageTranslator({ messages }: Language): (message: string) => string {
  const patterns = Object.entries(messages)
    .map(([english, translated]) => {
      const words = english.split(/\{\d+\}/);
      const source = words.map((part) => part.replace(/[\\^$.*+?()[\]{}|]/g, '\\$&')).join('(.*?)');
      return { words, translated, shape: new RegExp(`^${source}$`), weight: words.join('').length };
    })
    .sort((a, b) => b.weight - a.weight);
  const translate = (text: string): string => {
    if (text.length > LONGEST_MESSAGE) return text;
    for (const { words, translated, shape } of patterns) {
      const gaps = words.every((part) => text.includes(part)) && shape.exec(text)?.slice(1);
      if (gaps) return fill(translated, gaps.map(translate));
    }
    // What is left may be a sentence of its own, or a list.
    if (text.includes('; ')) return text.split('; ').map(translate).join('; ');
    return text.endsWith('.') ? `${translate(text.slice(0, -1))}.` : text;
  };
  return (message) => message.split('\n').map(translate).join('\n');
}
