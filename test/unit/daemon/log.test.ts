import { Writable } from 'node:stream';
import { afterEach, expect, test, vi } from 'vitest';
import { createLog, LOG_BURST } from '../../../agent/daemon/host/log.js';
import { Secrets } from '../../../agent/daemon/host/secrets.js';
import { recorder } from '../../fixtures/daemon/host.js';

const KEY = '00112233445566778899aabbccddeeff0123456789abcdef0fedcba987654321';

afterEach(() => void vi.restoreAllMocks());

function open(format: 'text' | 'json' = 'text', journal = false) {
  const lines: string[] = [];
  const stream = new Writable({ write: (chunk, _, done) => (lines.push(String(chunk)), done()) });
  const secrets = new Secrets();
  secrets.add(Buffer.from(KEY, 'hex'));
  return { lines, log: createLog({ level: 'info', format }, secrets, { stream, journal }) };
}

test('a name from the air can neither forge a line nor drive the terminal', () => {
  const { lines, log } = open();
  log('info', 'met "a\nerror \x1b[2J %s"');
  log('debug', 'not shown');
  expect(lines).toEqual([expect.stringMatching(/^\S+Z info {2}met "a\\x0aerror \\x1b\[2J %s"\n$/)]);
});

test('JSON has one object a line, and the journal gets a priority instead of a time', () => {
  const [json, journal] = [open('json'), open('text', true)];
  for (const { log } of [json, journal]) log('warn', 'the disk is "full"');
  expect(JSON.parse(json.lines[0])).toEqual({ time: expect.any(String), level: 'warn', message: 'the disk is "full"' });
  expect(journal.lines).toEqual(['<4>the disk is "full"\n']);
});

test('a secret is hidden, whole or in part, and other hex is not', () => {
  const { lines, log } = open('text', true);
  log('info', `${KEY} md5 ${KEY.slice(8, 24).toUpperCase()} id 0000000000000000`);
  expect(lines).toEqual(['<6>[secret] md5 [secret] id 0000000000000000\n']);

  const { troubles, secrets } = recorder();
  secrets.add(KEY);
  troubles.set('routing', `refused: md5 ${KEY.slice(0, 16)}`);
  expect(troubles.messages).toEqual(['refused: md5 [secret]']);
});

test('a storm of lines is cut short, and the log says how many are missing', () => {
  const clock = vi.spyOn(performance, 'now').mockReturnValue(0);
  const { lines, log } = open('text', true);
  for (let i = 0; i < LOG_BURST + 1000; i++) log('warn', 'x'.repeat(10_000));
  expect(lines).toHaveLength(LOG_BURST);
  expect(lines[0].length).toBeLessThan(2100);
  clock.mockReturnValue(5000);
  log('info', 'calm');
  expect(lines.slice(LOG_BURST)).toEqual([expect.stringContaining('1000 lines were left out'), '<6>calm\n']);
});
