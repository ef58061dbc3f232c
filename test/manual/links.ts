import { existsSync } from 'node:fs';
import { dirname, resolve } from 'node:path';
import { proseOf, read } from './pages.js';

/** The anchors that GitHub makes of a page's headings. */
function anchorsOf(page: string) {
  const anchors: string[] = [];
  for (const [, heading] of proseOf(read(page)).matchAll(/^#+ (.+)$/gm)) {
    const words = heading.replace(/\]\(.*?\)/g, '').toLowerCase();
    const stem = words.replace(/[^\p{L}\p{N} _-]/gu, '').replaceAll(' ', '-');
    let anchor = stem;
    for (let repeat = 1; anchors.includes(anchor); repeat++) anchor = `${stem}-${repeat}`;
    anchors.push(anchor);
  }
  return anchors;
}

/** The links and pictures of these pages that lead to no file or heading. Web addresses are not followed. */
export function deadLinks(pages: string[]) {
  if (pages.length === 0) throw new Error('There are no pages to check.');
  return pages.flatMap((page) => {
    const prose = proseOf(read(page)).replace(/`[^`]+`/g, 'code');
    const links = [...prose.matchAll(/\]\((?![a-z]+:)([^)\s]+)\)/g)].map(([, link]) => link);
    const isDead = (link) => {
      const [path, anchor] = link.split('#').map(decodeURIComponent);
      const file = path ? resolve(dirname(page), path) : page;
      return !existsSync(file) || (anchor !== undefined && !anchorsOf(file).includes(anchor));
    };
    return links.filter(isDead).map((link) => `${page}: ${link}`);
  });
}
