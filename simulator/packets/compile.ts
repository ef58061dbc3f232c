// Builds the player against the machine's ns-3, once for each version of its source.
import { execFile } from 'node:child_process';
import { createHash, randomUUID } from 'node:crypto';
import { accessSync, constants, mkdirSync, readdirSync, readFileSync, renameSync, rmSync } from 'node:fs';
import { homedir } from 'node:os';
import { isAbsolute, join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { promisify } from 'node:util';
import { messageOf } from '../../text/input-error.js';

const SOURCES = fileURLToPath(new URL('.', import.meta.url));
const LIBRARIES = ['wifi', 'internet', 'point-to-point', 'traffic-control', 'mobility', 'network', 'core'];
/** Nearly all the time is spent in the libraries, so optimising would only slow the compiler. */
const FLAGS = ['-std=c++17', '-O0', ...LIBRARIES.map((name) => `-lns3-${name}`)];
const CURE = 'On Debian 12: sudo apt-get install g++ libns3-dev';

const run = promisify(execFile);
let building: Promise<string> | undefined;

/** The path of the program, which is compiled if need be. Rejects with what to install. */
export function compiledPlayer(): Promise<string> {
  return (building ??= findOrBuild().catch((error: unknown) => {
    building = undefined;
    throw error;
  }));
}

async function findOrBuild(): Promise<string> {
  const hash = createHash('sha256').update(`${process.arch} ${FLAGS.join(' ')}`);
  for (const file of readdirSync(SOURCES).sort()) if (/\.(cc|h)$/.test(file)) hash.update(readFileSync(SOURCES + file));
  const program = join(cacheFolder(), `player-${hash.digest('hex').slice(0, 20)}`);
  if (await starts(program)) return program;
  // Another process may be building it too, so the name appears only when the file is whole.
  const unfinished = `${program}.${randomUUID()}`;
  try {
    await run('g++', [`${SOURCES}player.cc`, '-o', unfinished, ...FLAGS], { env: { ...process.env, LC_ALL: 'C' } });
    renameSync(unfinished, program);
    return program;
  } catch (error) {
    throw new Error(`Playing packets needs g++ and ns-3 3.37, but ${whyNot(error)}.\n${CURE}`);
  } finally {
    rmSync(unfinished, { force: true });
  }
}

function cacheFolder(): string {
  const { XDG_CACHE_HOME: given = '' } = process.env;
  const folder = join(isAbsolute(given) ? given : join(homedir(), '.cache'), 'rooftop');
  try {
    mkdirSync(folder, { recursive: true, mode: 0o700 });
    accessSync(folder, constants.W_OK);
    return folder;
  } catch (error) {
    throw new Error(
      `Cannot keep the packet player in ${folder} (${messageOf(error)}). Set XDG_CACHE_HOME to a folder.`,
    );
  }
}

/** One that was built before ns-3 was upgraded or removed no longer does. */
async function starts(program: string): Promise<boolean> {
  try {
    const running = run(program);
    running.child.stdin?.end();
    await running;
    return true;
  } catch {
    return false;
  }
}

function whyNot(error: unknown): string {
  const { code, stderr = '' } = error as { code?: unknown; stderr?: string };
  if (code === 'ENOENT') return 'g++ is not installed';
  if (/ns3\/\S+: No such file|cannot find -lns3/.test(stderr)) return 'ns-3 is not installed';
  const complaint = /^.*\berror\b.*$/m.exec(stderr)?.[0] ?? messageOf(error);
  return `the player does not compile, as with another version of ns-3 (${complaint})`;
}
