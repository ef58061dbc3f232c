import { LiveNode } from './live-node.js';

/** Everything that matters is on disk or in the kernel by then; the rest is waiting for a driver or another program. */
const STOP_MS = 5000;
const SIGNALS = ['SIGTERM', 'SIGINT', 'SIGHUP'];

export async function runUntilSignalled(file: string, software: string, offersSetup: boolean): Promise<void> {
  const nextSignal = listenForSignals();
  const node = new LiveNode(file, software);
  await node.start(offersSetup);
  process.on('uncaughtException', (error: unknown) => {
    const why = (error instanceof Error && error.stack) || String(error);
    node.log('error', `the agent ends on a fault of its own: ${why}`);
    process.exit(1);
  });
  let signal: string;
  while ((signal = await nextSignal()) === 'SIGHUP') await node.reload();
  await Promise.race([node.stop(), new Promise((resolve) => setTimeout(resolve, STOP_MS))]);
  node.log('info', `stopped on ${signal}; radios, addresses and routes stay as they are`);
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
