import { execFile } from 'node:child_process';
import { existsSync } from 'node:fs';
import type { CommandResult } from '../../../modules/routing/module.js';
import { toolEnvironment as bareEnvironment } from '../../../netlink-binding/core/programs.js';

export const MAX_OUTPUT_BYTES = 16 * 2 ** 20;
const TOOL_MS = 15_000;
const PACKAGES: Record<string, string> = {
  dnsmasq: 'dnsmasq-base',
  hostapd_cli: 'hostapd',
  ip: 'iproute2',
  nft: 'nftables',
  ping: 'iputils-ping',
  'systemd-notify': 'systemd',
  tc: 'iproute2',
  wg: 'wireguard-tools',
};

export class MissingToolError extends Error {
  constructor(program: string) {
    super(`${program} is not installed; install it (apt install ${PACKAGES[program] ?? program})`);
  }
}

/** Unlike the binding's tools, the daemon's get its own variables too: `systemd-notify` needs them. */
export function toolEnvironment(): NodeJS.ProcessEnv {
  return { ...process.env, ...bareEnvironment() };
}

export function requireTool(program: string): void {
  const folders = toolEnvironment().PATH!.split(':');
  if (!folders.some((folder) => existsSync(`${folder}/${program}`))) throw new MissingToolError(program);
}

/** Runs a program without a shell; null if it is not installed. Rejects only if it hangs or is killed. */
export function runProgram(
  program: string,
  args: string[],
  input: string | undefined,
  patienceMs: number,
): Promise<CommandResult | null> {
  const limits = { timeout: patienceMs, killSignal: 'SIGKILL', maxBuffer: MAX_OUTPUT_BYTES } as const;
  return new Promise((resolve, reject) => {
    const child = execFile(program, args, { ...limits, env: toolEnvironment() }, (error, output, errors) => {
      if (!error || typeof error.code === 'number') resolve({ status: Number(error?.code ?? 0), output, errors });
      else if (error.code === 'ENOENT') resolve(null);
      else if (error.killed) reject(new Error(`${program} did not finish within ${patienceMs / 1000} s`));
      else reject(new Error(`${program} failed: ${error.signal ?? error.code}`));
    });
    // A program that exits without reading says why in its status.
    child.stdin?.on('error', () => {}).end(input);
  });
}

/** Runs a program that has to succeed, and gives its output; throws its complaint if it fails. */
export async function runTool(program: string, args: string[], input?: string): Promise<string> {
  const result = await runProgram(program, args, input, TOOL_MS);
  if (!result) throw new MissingToolError(program);
  if (result.status === 0) return result.output;
  throw new Error(`${program} failed: ${result.errors.trim().split('\n')[0] || `status ${result.status}`}`);
}

/** The kernel allows quotes and commas in the name of an interface, and these tools have no way to escape them. */
export function plainName(name: string): string {
  if (/^\w[\w.@+-]*$/.test(name)) return name;
  throw new Error(`the interface name ${JSON.stringify(name)} has characters that cannot be passed on; rename it`);
}
