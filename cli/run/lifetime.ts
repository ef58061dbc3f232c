import { isDeepStrictEqual } from 'node:util';
import { loadConfig } from '../../agent/config/load.js';
import type { Config } from '../../agent/config/types.js';
import { startDaemon, type RunningDaemon } from '../../agent/daemon/start.js';
import { messageOf } from '../../text/input-error.js';
import { startServices } from './services.js';

/** Everything that matters is on disk or in the kernel by then; the rest is waiting for a driver or another program. */
const STOP_MS = 5000;
const SIGNALS = ['SIGTERM', 'SIGINT', 'SIGHUP'];
const SUBJECT = 'the config';

interface Run extends RunningDaemon {
  config: Config;
}

export async function runUntilSignalled(file: string, software: string): Promise<void> {
  const nextSignal = listenForSignals();
  let run = await start(loadConfig(file), software);
  process.on('uncaughtException', (error: unknown) => {
    const why = (error instanceof Error && error.stack) || String(error);
    run.log('error', `the agent ends on a fault of its own: ${why}`);
    process.exit(1);
  });
  let signal: string;
  while ((signal = await nextSignal()) === 'SIGHUP') run = await reload(run, file, software);
  await Promise.race([run.stop(), new Promise((resolve) => setTimeout(resolve, STOP_MS))]);
  run.log('info', `stopped on ${signal}; radios, addresses and routes stay as they are`);
}

/** Gives a function that waits for the next signal. One that comes during a start or a reload is kept. */
function listenForSignals(): () => Promise<string> {
  const received: string[] = [];
  let wake = (): void => {};
  for (const signal of SIGNALS) process.on(signal, () => (received.push(signal), wake()));
  return async () => {
    if (received.length === 0) await new Promise<void>((resolve) => (wake = resolve));
    return received.shift()!;
  };
}

async function start(config: Config, software: string): Promise<Run> {
  const running = await startDaemon(config, software);
  const stopServices = startServices(config, running);
  return { ...running, config, stop: async () => void (await Promise.all([running.stop(), stopServices()])) };
}

/** A reload is a restart inside the process, which can go back to the old config where a new process could not. */
async function reload(run: Run, file: string, software: string): Promise<Run> {
  const refuse = (kept: Run, error: unknown): Run => {
    kept.troubles.set(SUBJECT, `the config was not reloaded, and a restart would fail: ${messageOf(error)}`);
    return kept;
  };
  let config: Config;
  try {
    config = loadConfig(file);
  } catch (error) {
    return refuse(run, error);
  }
  run.troubles.set(SUBJECT, null);
  const isSame = isDeepStrictEqual(config, run.config);
  run.log('info', isSame ? 'the config is as it was' : 'the config has changed, and is reloaded');
  if (isSame) return run;
  await run.stop();
  return start(config, software).catch(async (error: unknown) => refuse(await start(run.config, software), error));
}
