import { afterAll, beforeAll, describe } from 'vitest';
import { npmTests } from './package/npm.js';
import { debianRoot } from './package/prepare.js';
import { tarballTests } from './package/tarball.js';

// debootstrap keeps one core busy for over a minute, so the root for package-debian is made during these suites.
let root: Promise<unknown>;
beforeAll(() => void (root = Promise.allSettled([debianRoot()])));
afterAll(() => root);

describe('through npm', () => npmTests('npm pack'));
describe('the tarball and the ARM packages', tarballTests);
