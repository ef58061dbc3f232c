import { readFileSync } from 'node:fs';

const CAP_NET_ADMIN = 12n;

/** Fails before anything is touched, rather than halfway through with the kernel's word for it. */
export function requirePrivileges(): void {
  if (process.platform !== 'linux') throw new Error('the agent runs only on Linux; "rooftop sim" runs anywhere');
  const held = /^CapEff:\s*(\w+)/m.exec(readFileSync('/proc/self/status', 'utf8'))?.[1] ?? '0';
  if ((BigInt(`0x${held}`) >> CAP_NET_ADMIN) & 1n) return;
  throw new Error('the agent changes interfaces and routes, which needs root or CAP_NET_ADMIN; run it with sudo');
}
