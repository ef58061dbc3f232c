import { setImmediate } from 'node:timers/promises';
import { beforeEach, vi } from 'vitest';

// A worker takes file after file, to keep what V8 has compiled. Each file gets helpers, timers and spies of its own.
vi.resetModules();
vi.useRealTimers();
vi.restoreAllMocks();
vi.unstubAllEnvs();

// Simulating and planning never yield, and Vitest fails a run whose worker reads no message for 60 s.
beforeEach(() => setImmediate());
