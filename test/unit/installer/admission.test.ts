import { expect, test } from 'vitest';
import { Admission } from '../../../web/installer/admission.js';
import { hashPassword } from '../../../web/logins/passwords.js';

function door(hash: string | null) {
  const node = { configured: true, hash, now: 0 };
  const admission = new Admission(
    { isConfigured: () => node.configured, passwordHash: () => node.hash },
    () => node.now,
  );
  return { node, admission };
}

test('a blank node admits anyone, and one that is set up without a password nobody', () => {
  const { node, admission } = door(null);
  expect([undefined, '', 'null'].map((token) => admission.admits(token))).toEqual([false, false, false]);
  node.configured = false;
  expect(admission.admits(undefined)).toBe(true);
});

test('a token lasts while it is used, and ends after half an hour idle or with its password', () => {
  const { node, admission } = door('one');
  const [busy, idle] = [admission.issue('one'), admission.issue('one')];
  node.now = 1000;
  expect(admission.admits(busy)).toBe(true);
  node.now = 2000;
  expect([admission.admits(busy), admission.admits(idle)]).toEqual([true, false]);
  node.hash = 'two';
  expect(admission.admits(busy)).toBe(false);
});

test('guesses are checked one at a time, and five wrong ones shut that address out for a while', async () => {
  // The cost is part of a hash, so a cheap one keeps the test quick.
  const cheap = 'scrypt$2$1$1$salt$hash';
  const { node, admission } = door(cheap);
  const guess = (address = 'phone') => admission.logIn('guess', address, cheap);
  expect(await Promise.all([guess(), guess()])).toEqual(['wrong', { wait: 1 }]);
  for (let more = 0; more < 4; more++) expect(await guess()).toBe('wrong');
  expect([await guess(), await guess('other')]).toEqual([{ wait: 900 }, 'wrong']);
  node.now = 901;
  node.hash = await hashPassword('the right one');
  const { token }: any = await admission.logIn('the right one', 'phone', node.hash);
  expect(admission.admits(token)).toBe(true);
});
