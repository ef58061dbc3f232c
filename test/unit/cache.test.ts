import { mkdirSync, mkdtempSync, readdirSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { expect, onTestFinished, test } from 'vitest';
import { cached } from '../../etc/scripts/cache.mjs';

function emptyCache() {
  const cache = mkdtempSync(`${tmpdir()}/rooftop-cache-`);
  onTestFinished(() => rmSync(cache, { recursive: true }));
  return cache;
}

const holding = (file: string) => async (work: string) => {
  mkdirSync(`${work}/made`);
  writeFileSync(`${work}/made/${file}`, '');
  return `${work}/made`;
};
const failing = () => Promise.reject(new Error('no network'));

test('two that fill the cache at once both get what the first made, and so does a later one', async () => {
  const cache = emptyCache();
  const folder = `${cache}/thing`;
  const both = await Promise.all([cached(folder, holding('first')), cached(folder, holding('second'))]);
  expect([...both, await cached(folder, failing)]).toEqual([folder, folder, folder]);
  expect(readdirSync(cache, { recursive: true })).toEqual(['thing', 'thing/first']);
});

test('a failure leaves nothing in the cache', async () => {
  const cache = emptyCache();
  await expect(cached(`${cache}/thing`, failing)).rejects.toThrow('no network');
  expect(readdirSync(cache)).toEqual([]);
});
