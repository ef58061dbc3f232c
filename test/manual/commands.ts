// Takes the shell commands out of the manual.
import { relative } from 'node:path';
import { CHECKOUT, MANUAL_PAGE, codeIn, pagesOf, read } from './pages.js';

/** Lines that are typed one after another. A command inside a sentence is a passage of its own. */
export interface Passage {
  lines: string[];
  inline: boolean;
}

const TOKEN = /#.*|&&|\|\||\$\(|\d?>>?|[|;<()&]|(?:'[^']*'|"[^"]*"|(?!\$\()[^\s|;<>()&'"])+/g;

/** A word that the reader must replace: one with capitals such as `FILE` or `NODE/RADIO`, or with dots. */
export const isPlaceholder = (word: string) => /…|\.\.\.|(^|[=/:"])(N|[A-Z][A-Z-]{2,})($|[=/:."])/.test(word);

/** The simple commands of a line, each as its words, without `sudo`, variables, redirections and comments. */
export function wordsOf(line: string): string[][] {
  const commands: string[][] = [[]];
  const tokens = line.match(TOKEN) ?? [];
  for (const [at, token] of tokens.entries()) {
    const words = commands.at(-1)!;
    const isRedirection = [token, tokens[at - 1]].some((each) => /^(\d?>|<)/.test(each ?? ''));
    if (/^(\$\(|[|;()&])/.test(token)) commands.push([]);
    else if (token.startsWith('#') || isRedirection) continue;
    else if (words.length > 0 || !/^(sudo$|\w+=)/.test(token)) words.push(token.replace(/^(['"])(.*)\1$/, '$2'));
  }
  return commands.filter((words) => words.length > 0);
}

export function passagesIn(markdown: string): Passage[] {
  return codeIn(markdown).flatMap(({ language, code }) => {
    if (language === undefined) {
      return /^(sudo |\w+=\S+ )*(rooftop|npm|npx|node) /.test(code) ? { lines: [code], inline: true } : [];
    }
    const all = code.replace(/\\\n\s*/g, '').split('\n');
    const typed = /^(ba)?sh$/.test(language) ? all : all.flatMap((line) => /^\s*\$ (.*)/.exec(line)?.[1] ?? []);
    const lines = typed.map((line) => line.trim()).filter((line) => wordsOf(line).length > 0);
    return lines.length > 0 ? { lines, inline: false } : [];
  });
}

function examplesIn(troff: string): Passage[] {
  return [...troff.matchAll(/^\.EX\n(.*?)\n\.EE$/gms)].map(([, example]) => ({
    lines: example.replaceAll('\\-', '-').split('\n'),
    inline: false,
  }));
}

/** Every page that has commands, by its path in the checkout. */
export function manualPassages(): [page: string, passages: Passage[]][] {
  const pages = pagesOf(CHECKOUT).map((file) => [relative(CHECKOUT, file), passagesIn(read(file))]);
  const all = [...pages, [MANUAL_PAGE, examplesIn(read(`${CHECKOUT}/${MANUAL_PAGE}`))]] as [string, Passage[]][];
  return all.filter(([, passages]) => passages.length > 0);
}
