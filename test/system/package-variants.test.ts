// What package.test.ts checks of the packages, by the other ways to get Rooftop.
import { describe, test } from 'vitest';
import { REPOSITORY, startHost } from './lab/index.mjs';
import { MANUAL_OPTIONS, checkManual } from './package/manual.js';
import { npmTests } from './package/npm.js';
import { scratchFolder } from './package/prepare.js';

const work = scratchFolder('checkout');

describe('through npm', () => npmTests('a git URL'));

test("the manual's commands run as written from the checkout", MANUAL_OPTIONS, async ({ expect, onTestFinished }) => {
  const machine = await startHost();
  onTestFinished(() => machine.close());
  await checkManual(expect, machine, `${REPOSITORY}/dist/cli/main.js`, work);
});
