// Whether a new release is back in the mesh: the node must have again what it had before.
import { connect } from 'node:net';
import type { FleetNode } from '../../topology/fleet.js';
import type { Daemon } from '../daemon.js';

const ANSWER_MS = 3000;
/** A release must hold its place for this share of the trial, or for a minute if that is less. */
const STEADY = { share: 1 / 4, longestMs: 60_000 };

export interface Standing {
  /** The agent has a neighbour, whether or not a firewall lets that one answer. */
  linked: boolean;
  /** Packets come back from a neighbour, and from another gateway. */
  neighbour: boolean;
  gateway: boolean;
  internet: boolean;
  /** The nodes that have this one as their uplink, and answer. */
  dependants: string[];
}

/** A refusal has crossed the routes both ways, and needs nothing to listen at the far end. */
function answers(from: string | null, { routerId }: FleetNode, port: number): Promise<boolean> {
  if (!from || !routerId) return Promise.resolve(false);
  return new Promise((resolve) => {
    const socket = connect({ host: routerId, port, localAddress: from, timeout: ANSWER_MS });
    const end = (answered: boolean): void => {
      socket.destroy();
      resolve(answered);
    };
    socket.on('connect', () => end(true)).on('timeout', () => end(false));
    socket.on('error', (error: NodeJS.ErrnoException) => end(error.code === 'ECONNREFUSED'));
  });
}

/** `dependants` names the nodes to try, which may have found another uplink meanwhile. */
export async function standingOf(daemon: Daemon, port: number, dependants?: string[]): Promise<Standing> {
  const { self, nodes, neighbours } = daemon.fleet();
  const from = nodes.find(({ id }) => id === self)?.routerId ?? null;
  const answering = async (wanted: (node: FleetNode) => boolean): Promise<string[]> => {
    // Routes outlast the agent that made them, so an answer alone does not show that this one meshes.
    const tried = nodes.filter((node) => node.online && node.id !== self && wanted(node));
    const answered = await Promise.all(tried.map((node) => answers(from, node, port)));
    return tried.filter((_, index) => answered[index]).map(({ id }) => id);
  };
  const [near, gateways, behind, snapshot] = await Promise.all([
    answering(({ id }) => neighbours.some(({ node }) => node === id)),
    answering(({ gateway }) => gateway),
    answering(({ id, uplink }) => dependants?.includes(id) ?? uplink === self),
    daemon.snapshot('local'),
  ]);
  const internet = snapshot.nodes.find(({ id }) => id === self)?.internet?.online ?? false;
  return {
    linked: neighbours.length > 0,
    neighbour: near.length > 0,
    gateway: gateways.length > 0,
    internet,
    dependants: behind,
  };
}

export class Trial {
  private soundSince: number | null = null;

  constructor(
    private readonly before: Standing,
    private readonly seconds: number,
  ) {}

  /** Gives whether the release has passed. */
  judge(standing: Standing, now: number): boolean {
    const { before } = this;
    const sound =
      (['linked', 'neighbour', 'gateway', 'internet'] as const).every((what) => standing[what] || !before[what]) &&
      before.dependants.every((id) => standing.dependants.includes(id));
    this.soundSince = sound ? (this.soundSince ?? now) : null;
    const steadyMs = Math.min(1000 * this.seconds * STEADY.share, STEADY.longestMs);
    return this.soundSince !== null && now - this.soundSince >= steadyMs;
  }
}
