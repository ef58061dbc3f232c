import { readFileSync, readdirSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { messageTranslator } from '../../../web/installer/translation.js';
import { pagePhrases, sentences, sourcesIn } from '../../fixtures/installer/phrases.mjs';

const FOLDER = 'web/browser/installer/languages';
const read = (file) => JSON.parse(readFileSync(`${FOLDER}/${file}`, 'utf8'));
const gapsOf = (text) => [...new Set(text.match(/\{\d+\}/g))].sort();

describe.each(readdirSync(FOLDER))('%s', (file) => {
  const { page, messages } = read(file);

  test('has every phrase of the pages, and no other', () => {
    expect(Object.keys(page).sort()).toEqual(pagePhrases(sourcesIn('web/browser/installer')).sort());
  });

  test("has every sentence of the doctor's and the wizard's", () => {
    const all = sentences([...sourcesIn('cli/doctor'), ...sourcesIn('cli/wizard'), 'cli/status/internet.ts']);
    expect(all.length).toBeGreaterThan(100);
    expect(all.filter((sentence) => !(sentence in messages))).toEqual([]);
  });

  test('fills in only what the English has', () => {
    for (const [english, translated] of Object.entries({ ...page, ...messages })) {
      expect(gapsOf(english), english).toEqual(expect.arrayContaining(gapsOf(translated)));
    }
  });
});

test('a message is translated with the messages inside it, and what is not known stays as it is', () => {
  const translate = messageTranslator(read('es.json'));
  expect(translate('No Internet: the line of $& (hall) is down.')).toBe(
    'Sin Internet: la línea de $& (hall) está caída.',
  );
  expect(translate('wlan0 is in no cell.\nridge is down')).toBe('wlan0 no está en ninguna celda.\nridge está caído');
  expect(translate('Something new happened.')).toBe('Something new happened.');
});
