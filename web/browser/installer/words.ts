import { fill, messageTranslator, type Language } from '../../installer/translation.js';
import es from './languages/es.json';

/** By language code. English needs no file. */
export const LANGUAGES: Record<string, Language> = { en: { name: 'English', page: {}, messages: {} }, es };

const CHOICE = 'language';
let language = LANGUAGES.en;
let translateMessage = (message: string): string => message;

/** Without a code: the reader's earlier choice, or else the phone's own language. */
export function chooseLanguage(code?: string): void {
  const wishes = [code, remembered(code), ...navigator.languages.map((tag) => tag.split('-')[0])];
  document.documentElement.lang = wishes.find((wish) => wish && Object.hasOwn(LANGUAGES, wish)) ?? 'en';
  language = LANGUAGES[document.documentElement.lang];
  translateMessage = messageTranslator(language);
}

/** A phone's sign-in window has no storage. */
function remembered(code: string | undefined): string | null {
  try {
    if (code) localStorage.setItem(CHOICE, code);
    return localStorage.getItem(CHOICE);
  } catch {
    return null;
  }
}

/** Words of the page. Give the English as it stands, so that a test can find it. */
export function t(english: string, ...values: (string | number)[]): string {
  return fill(language.page[english] ?? english, values);
}

/** Words of the node. */
export function said(message: string): string {
  return translateMessage(message);
}
