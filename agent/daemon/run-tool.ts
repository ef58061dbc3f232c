import { execFile } from 'node:child_process';

const TOOL_MS = 15_000;
const PACKAGES: Record<string, string> = {
  dnsmasq: 'dnsmasq-base',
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

/** Root's tools are in sbin, which `su` and cron leave off the PATH. */
export function toolEnvironment(): NodeJS.ProcessEnv {
  return { ...process.env, PATH: `${process.env.PATH ?? '/usr/bin:/bin'}:/usr/sbin:/sbin`, LC_ALL: 'C' };
}

/** Runs a program without a shell and gives its output; throws its complaint if it fails. */
export function runTool(program: string, args: string[], input?: string): Promise<string> {
  return new Promise((resolve, reject) => {
    const options = { env: toolEnvironment(), timeout: TOOL_MS, killSignal: 'SIGKILL' } as const;
    const child = execFile(program, args, options, (error, output, complaint) => {
      if (!error) return resolve(output);
      if (error.code === 'ENOENT') return reject(new MissingToolError(program));
      const why = error.killed ? 'it did not finish' : complaint.trim().split('\n')[0] || `status ${error.code}`;
      reject(new Error(`${program} failed: ${why}`));
    });
    child.stdin?.on('error', () => {}).end(input);
  });
}

/** The kernel allows quotes and commas in the name of an interface, and these tools have no way to escape them. */
export function plainName(name: string): string {
  if (/^\w[\w.@+-]*$/.test(name)) return name;
  throw new Error(`the interface name ${JSON.stringify(name)} has characters that cannot be passed on; rename it`);
}
