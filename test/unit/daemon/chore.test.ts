import { afterEach, expect, test, vi } from 'vitest';
import { Chore, tryEach } from '../../../agent/daemon/host/chore.js';
import { recorder } from '../../fixtures/daemon/host.js';

afterEach(() => void vi.useRealTimers());

test('requests during a run become one more run, and runs never overlap', async () => {
  const events: string[] = [];
  const chore = new Chore('work', recorder().troubles, async () => {
    events.push('start');
    if (events.length === 1) for (let i = 0; i < 5; i++) void chore.request();
    await new Promise(setImmediate);
    events.push('end');
  });
  await Promise.all([chore.request(), chore.request()]);
  expect(events).toEqual(['start', 'end', 'start', 'end']);
});

test('a failure is one warning, is retried ever more slowly, and ends with the first success', async () => {
  vi.useFakeTimers();
  const { troubles, lines } = recorder();
  const work = vi.fn().mockRejectedValue(new Error('FRR does not answer'));
  await new Chore('routing', troubles, work).request();
  await vi.advanceTimersByTimeAsync(120_000);
  expect(work.mock.calls.length).toBeGreaterThan(5);
  expect(work.mock.calls.length).toBeLessThan(12);
  expect(troubles.messages).toEqual(['FRR does not answer']);

  work.mockResolvedValue(undefined);
  await vi.advanceTimersByTimeAsync(30_000);
  expect(troubles.messages).toEqual([]);
  expect(lines).toEqual(['warn FRR does not answer', 'info the trouble with routing is over']);
  expect(vi.getTimerCount()).toBe(0);
});

test('stopping finishes what was requested, and retries nothing', async () => {
  vi.useFakeTimers();
  const work = vi.fn().mockRejectedValue(new Error('no'));
  const chore = new Chore('work', recorder().troubles, work);
  void chore.request();
  await chore.stop();
  await chore.request();
  await vi.advanceTimersByTimeAsync(60_000);
  expect(work).toHaveBeenCalledOnce();
});

test('one bad item does not hold up the rest', async () => {
  const done: number[] = [];
  const action = async (item: number) => (item === 1 ? Promise.reject(new Error('one')) : void done.push(item));
  await expect(tryEach([1, 2, 3], action)).rejects.toThrow('one');
  expect(done).toEqual([2, 3]);
});
