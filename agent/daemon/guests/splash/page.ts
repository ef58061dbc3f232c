// The splash page. It has no script, and needs nothing but its logo, since phones open it in a cut-down browser.
import { PATHS, type Content } from './messages.js';

const WORDS = {
  en: {
    accept: 'Accept and connect',
    admitted: 'You are connected.',
    next: 'Continue',
    offline: 'This Wi-Fi has no Internet just now. Try again later.',
    failed: 'That did not work. Try again in a moment.',
    open: 'This Wi-Fi is open, so people nearby can read whatever is not encrypted.',
  },
  es: {
    accept: 'Aceptar y conectar',
    admitted: 'Ya tiene conexión.',
    next: 'Continuar',
    offline: 'Esta red Wi-Fi no tiene Internet en este momento. Inténtelo más tarde.',
    failed: 'No ha funcionado. Inténtelo de nuevo en un momento.',
    open: 'Esta red Wi-Fi es abierta: quien esté cerca puede leer lo que no vaya cifrado.',
  },
};

export type Language = keyof typeof WORDS;

const STYLE = `
body { margin: 0; font: 18px/1.45 system-ui, sans-serif; color: #1c2321; background: #fff; }
main { max-width: 28em; margin: 0 auto; padding: 1.5em 1.2em; overflow-wrap: break-word; }
img { display: block; max-width: 100%; max-height: 7em; margin: 0 auto; }
h1 { margin: 0.6em 0; font-size: 1.5em; line-height: 1.2; text-align: center; }
.text { white-space: pre-wrap; }
.good, .bad { padding: 0.7em 0.9em; border-radius: 8px; font-weight: 600; }
.good { color: #14532d; background: #dcf5e3; }
.bad { color: #713f12; background: #fdf0cd; }
.go { display: block; box-sizing: border-box; width: 100%; margin: 1.2em 0; padding: 0.8em; border: 0; border-radius: 8px;
  font: inherit; font-weight: 600; text-align: center; text-decoration: none; color: #fff; background: #17603f; }
small { display: block; color: #56605c; }`;

const escape = (text: string): string => text.replace(/[<>&"']/g, (character) => `&#${character.charCodeAt(0)};`);

/** The language that an Accept-Language header likes best, or else English. */
export function languageOf(header = ''): Language {
  const wishes = header.split(',').map((wish) => {
    const [tag, quality = '1'] = wish.trim().split(/\s*;\s*q=/i);
    return { code: tag.split('-')[0].toLowerCase(), quality: Number(quality) };
  });
  const known = wishes.filter(({ code, quality }) => Object.hasOwn(WORDS, code) && quality > 0);
  return (known.sort((a, b) => b.quality - a.quality)[0]?.code as Language | undefined) ?? 'en';
}

export function renderPage(content: Content, language: Language, state: 'held' | 'failed' | 'admitted'): string {
  const { name, text, logo, next, offline } = content;
  const words = WORDS[language];
  const admitted = state === 'admitted';
  const parts = [
    logo && `<img src="${PATHS.logo}" alt="">`,
    `<h1 dir="auto">${escape(name)}</h1>`,
    offline && `<p class="bad" role="alert">${words.offline}</p>`,
    state === 'failed' && `<p class="bad" role="alert">${words.failed}</p>`,
    admitted && !offline && `<p class="good" role="status">${words.admitted}</p>`,
    text && `<p class="text" dir="auto">${escape(text)}</p>`,
    !admitted && `<form method="post" action="${PATHS.accept}"><button class="go">${words.accept}</button></form>`,
    admitted && !offline && next && `<a class="go" href="${escape(next)}">${words.next}</a>`,
    `<small>${words.open}</small>`,
  ];
  return `<!doctype html>
<html lang="${language}">
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<link rel="icon" href="data:,">
<title>${escape(name)}</title>
<style>${STYLE}</style>
<main>
${parts.filter(Boolean).join('\n')}
</main>
</html>
`;
}

/** Some probes take an empty answer for success, whatever its status. */
export function renderRedirect(location: string): string {
  return `<!doctype html>\n<title>Wi-Fi</title>\n<a href="${escape(location)}">${escape(location)}</a>\n`;
}
