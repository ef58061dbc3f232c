import { createInterface } from 'node:readline';
import { Writable } from 'node:stream';
import { InputError } from '../../text/input-error.js';

/** Asks twice on a terminal, without showing what is typed. From a pipe it takes the first line. */
export async function askPassword(): Promise<string> {
  const terminal = Boolean(process.stdin.isTTY);
  const output = new Writable({ write: (_chunk, _encoding, done) => done() });
  const reader = createInterface({ input: process.stdin, output, terminal, historySize: 0 });
  const lines = reader[Symbol.asyncIterator]();
  const ask = async (question: string): Promise<string> => {
    if (terminal) process.stderr.write(question);
    const line = await lines.next();
    if (terminal) process.stderr.write('\n');
    if (line.done) throw new InputError('No password was given. Type one, or pipe it to standard input.');
    return line.value.replace(/^\ufeff/, '');
  };
  try {
    const password = await ask('Password: ');
    if (terminal && password !== (await ask('Again: '))) throw new InputError('The two passwords differ. Try again.');
    return password;
  } finally {
    reader.close();
  }
}
