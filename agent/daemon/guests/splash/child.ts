// The splash page's process. Its argument is the address to listen on.
import { setPriority } from 'node:os';
import { PORTS } from '../addresses.js';
import type { Content, FromPage, ToPage } from './messages.js';
import { createSplashServer } from './server.js';

const NOBODY = 65534;
/** However many guests ask, the agent comes first. */
const NICENESS = 10;

const address = process.argv[2];
const waiting = new Map<number, (secondsLeft: number) => void>();
let lastId = 0;
let content: Content | undefined;

const tell = (message: FromPage): void => void process.send!(message);

function ask(guest: string, accepts: boolean): Promise<number> {
  const id = ++lastId;
  tell({ id, address: guest, accepts });
  return new Promise<number>((resolve) => waiting.set(id, resolve)).finally(() => waiting.delete(id));
}

function listen(): void {
  createSplashServer({ address, content: () => content!, ask })
    .on('error', ({ code, message }: NodeJS.ErrnoException) =>
      tell({ failure: code === 'EADDRINUSE' ? `port ${PORTS.splash} is in use; stop the other server` : message }),
    )
    .listen(PORTS.splash, address, () => tell('listening'));
}

setPriority(NICENESS);
if (process.getuid!() === 0) {
  process.setgroups!([]);
  process.setgid!(NOBODY);
  process.setuid!(NOBODY);
}
process.on('disconnect', () => process.exit());
process.on('message', (message: ToPage) => {
  if ('id' in message) return waiting.get(message.id)?.(message.secondsLeft);
  if (!content) listen();
  content = message.content;
});
