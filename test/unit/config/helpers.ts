import { writeFileSync } from 'node:fs';
import iconv from 'iconv-lite';
import { expect } from 'vitest';
import { InputError } from '../../../text/input-error.js';
import { runRooftop } from '../../fixtures/command.js';
import { suiteFolder } from '../../fixtures/scratch.js';

export const KEY = '3f9a0c51d7e2486bb0a1c4e97d25f86013b7e4a9c2d05f6817e3b9a4c6d08f25';
export const OTHER_KEY = [...KEY].reverse().join('');

export const folder = suiteFolder();

export function save(name: string, content: string | Buffer) {
  writeFileSync(`${folder}/${name}`, content, { mode: 0o600 });
  return `${folder}/${name}`;
}

/** The message of the InputError that `read` must throw, without the folder. */
export function refusal(read: () => unknown) {
  try {
    read();
  } catch (error) {
    expect(error).toBeInstanceOf(InputError);
    return (error as Error).message.replaceAll(`${folder}/`, '');
  }
  throw new Error('It was accepted.');
}

export async function lateRefusal(reading: Promise<unknown>) {
  const failure = await reading.then(
    () => null,
    (error) => error,
  );
  return refusal(() => {
    if (failure) throw failure;
  });
}

export function rooftop(args: string[], input = '') {
  return runRooftop(args, { cwd: folder, input });
}

/** The ways in which editors and spreadsheets save the same text. */
export const SAVED_AS: [string, (text: string) => Buffer][] = [
  ['UTF-8 with a mark', (text) => iconv.encode(text, 'utf-8', { addBOM: true })],
  ['UTF-16 LE', (text) => iconv.encode(text.replaceAll('\n', '\r\n'), 'utf-16le', { addBOM: true })],
  ['UTF-16 BE', (text) => iconv.encode(text, 'utf-16be', { addBOM: true })],
  ['UTF-16 with no mark', (text) => iconv.encode(text, 'utf-16le')],
  ['Windows-1252', (text) => iconv.encode(text, 'windows-1252')],
  ['CRLF', (text) => Buffer.from(text.replaceAll('\n', '\r\n'))],
  ['CR', (text) => Buffer.from(text.replaceAll('\n', '\r'))],
  ['decomposed accents', (text) => Buffer.from(text.normalize('NFD'))],
  ['stray spaces and empty rows', (text) => Buffer.from(` ${text.replaceAll('\n', ' \n\n ')}`)],
  ['a title on top', (text) => Buffer.from(`Kaipaki Road, "draft 2"\n\n${text}`)],
];
