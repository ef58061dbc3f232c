// Finds the manual's pages, and parts their code from their prose.
import { readFileSync, readdirSync } from 'node:fs';
import { fileURLToPath } from 'node:url';

export const CHECKOUT = fileURLToPath(new URL('../..', import.meta.url)).replace(/\/$/, '');
export const MANUAL_PAGE = 'etc/packaging/rooftop.8';

const FENCE = /^( *)```(\w*)\n(.*?)^\1```$/gms;

/** The Markdown files in `folder` and below it. */
export function pagesIn(folder: string) {
  const names = readdirSync(folder, { recursive: true }) as string[];
  return names.filter((name) => name.endsWith('.md')).map((name) => `${folder}/${name}`);
}

/** The pages of a checkout, or of the npm package, which has the same layout. */
export const pagesOf = (root: string) => [`${root}/README.md`, ...pagesIn(`${root}/docs`)];

export const read = (file: string) => readFileSync(file, 'utf8');

export const proseOf = (markdown: string) => markdown.replace(FENCE, '');

/** Code blocks and inline code, in the order of the page. Inline code has no `language`. */
export function codeIn(markdown: string): { language?: string; code: string }[] {
  return [...markdown.matchAll(new RegExp(`${FENCE.source}|\`([^\`]+)\``, FENCE.flags))].map(
    ([, , language, block, inline]) =>
      inline ? { code: inline.replace(/\s+/g, ' ').replaceAll('\\|', '|') } : { language, code: block },
  );
}
