import { setTimeout as sleep } from 'node:timers/promises';
import { explainNode } from '../../agent/planning/explain/node.js';
import type { MeshSource } from '../../agent/topology/snapshot.js';
import type { Simulation } from '../../simulator/simulation.js';
import { InputError } from '../../text/input-error.js';
import { startStatusServer } from '../../web/status/server.js';

const STEP = 200;

interface Listen {
  host: string;
  port: number;
}

export function parseListen(text: string): Listen {
  const parts = /^(?:(?:\[(.+)\]|([^:]*)):)?(\d{1,5})$/.exec(text);
  if (!parts || Number(parts[3]) > 65535)
    throw new InputError(`--serve takes HOST:PORT or a port, such as 127.0.0.1:8080, not "${text}".`);
  return { host: parts[1] || parts[2] || '127.0.0.1', port: Number(parts[3]) };
}

function sourceOf(simulation: Simulation): MeshSource {
  let last = simulation.snapshot();
  const running = (): boolean => simulation.hosts.some(({ agent }) => agent);
  return {
    // A node that has just booted knows nobody, and the page needs the others in order to switch them on again.
    async snapshot() {
      const now = running() ? simulation.snapshot() : { ...last, nodes: [], links: [] };
      const known = new Set(now.nodes.map(({ name }) => name));
      const missing = last.nodes.filter(({ name }) => !known.has(name));
      const lost = missing.map((node) => ({ ...node, online: false, uplink: null, hops: null, uptime: null }));
      return (last = { ...now, nodes: [...now.nodes, ...lost] });
    },
    explain: async (node) => explainNode(simulation.planRequest(), node),
    async publishSettings(document) {
      const refusal = simulation.publishSettings(Buffer.from(document, 'base64'));
      if (refusal !== null) throw new Error(refusal);
    },
    setPower: (name, on) => simulation.setPower(name, on),
  };
}

/** Carries the simulation on in real time behind the status page, until interrupted. */
export async function serve(simulation: Simulation, { host, port }: Listen, tiles: string | null): Promise<void> {
  while (!simulation.hosts.some(({ agent }) => agent) && simulation.seconds < 10) {
    await simulation.runUntil(simulation.seconds + 1);
  }
  const server = await startStatusServer(sourceOf(simulation), { port, hosts: [host], tiles });
  console.error(`\nStatus page: ${server.urls.join(' ')} (Ctrl-C stops it)`);
  const stop = new AbortController();
  for (const signal of ['SIGINT', 'SIGTERM']) process.once(signal, () => stop.abort());
  try {
    while (!stop.signal.aborted)
      await Promise.all([sleep(STEP), simulation.runUntil(simulation.seconds + STEP / 1000)]);
  } finally {
    await server.close();
  }
}
