import { agreedSecret } from '../../../modules/routing/agreed-secret.js';
import type { RoutingInterface } from '../../../modules/routing/types.js';
import { lanPortOf } from '../../config/ports.js';
import { limitOf } from '../../settings/limits.js';
import type { NetworkSettings } from '../../settings/types.js';
import { plausibleIn } from '../../topology/claims.js';
import { assignmentOf, linkState } from '../../topology/part.js';
import type { Assignment, Peer, RadioAssignment } from '../../topology/plan.js';
import { costNow, routingTopology } from '../../topology/routes/routing-view.js';
import type { Env } from '../env.js';
import type { NodeNetwork } from '../io.js';
import type { Mesh } from '../linkstate/membership.js';
import type { Radio } from '../radio/radio.js';
import type { Radios } from '../radio/radios.js';
import type { Guard } from '../trust/guard.js';
import { Fallback } from './fallback.js';
import { Retunes } from './retunes.js';

/** A restarted agent has the whole database again by then, or twice that on a slow box. Routes from less of it would interrupt forwarding. */
export const TOPOLOGY_KNOWN_AFTER = 7000;

export interface Situation {
  assignment: Assignment;
  offersDefault: boolean;
  unsteady: boolean;
  settings: NetworkSettings | undefined;
}

/** Works out this node's addresses and routing, and hands them to the host when they have changed. */
export class Network {
  readonly fallback: Fallback;
  private readonly retunes = new Retunes();
  private given = '';
  private updatedAt = -Infinity;

  constructor(
    private readonly env: Env,
    private readonly mesh: Mesh,
    private readonly radios: Radios,
    private readonly guard: Pick<Guard, 'trust' | 'inspector'>,
  ) {
    this.fallback = new Fallback(env, mesh, radios);
  }

  /** A record of another node has changed. Only a peer's matters, unless routes are made from all of them. */
  notice(origin: number): void {
    const { env } = this;
    const isPeer = this.radios.all.some(({ post }) => post?.peers.some(({ node }) => node === origin));
    const wholeMesh =
      env.routing.needsTopology || env.now < this.bridgingUntil || env.secrets.length > 1 || this.fallback.mayBeNeeded;
    if (isPeer || wholeMesh) env.wake('routes', Math.max(env.now + 20, this.updatedAt + this.mesh.pace));
  }

  update({ assignment, offersDefault, unsteady, settings }: Situation): void {
    const { config, routing, secrets, uptime, now } = this.env;
    const { database, part } = this.mesh;
    this.updatedAt = now;
    const inPool = plausibleIn(config.mesh.pool);
    // While a mesh changes its pool, this node's own is not the one that plans are made from.
    const isPlausible = inPool(assignment.routerId) ? inPool : plausibleIn('0.0.0.0/0');
    const knowsMesh = uptime >= TOPOLOGY_KNOWN_AFTER * (part.nodes.size > 1 ? 1 : 2);
    const tags = (): number[][] => [...part.nodes].map((node) => database.get(node, 'info')?.secretTags ?? []);
    this.fallback.update(isPlausible);
    const { name, keyring } = this.guard.trust;
    // A module that is given the topology hears of a link's return from the agent.
    if (!routing.needsTopology)
      this.retunes.follow(
        this.radios.all.flatMap(({ post }) => post ?? []),
        now,
      );
    const bridging = now < this.bridgingUntil;
    if (bridging) this.env.wake('routes', this.bridgingUntil);
    const limit = limitOf(settings, name);
    const network: NodeNetwork = {
      name,
      routerId: assignment.routerId,
      pool: config.mesh.pool,
      lan: { interface: lanPortOf(config), address: assignment.lan },
      offersDefault,
      secrets: keyring.routingSecrets ?? secrets,
      agreedSecret: keyring.routingSecrets?.[0] ?? (secrets.length > 1 ? agreedSecret(secrets, tags()) : null),
      interfaces: this.radios.all.flatMap((radio) =>
        radio.post ? this.interfaceOf(radio, radio.post, assignment, unsteady) : [],
      ),
      topology: knowsMesh && (routing.needsTopology || bridging) ? routingTopology(database, part, isPlausible) : null,
      dns: settings?.dns ?? [],
      lanLimit: limit.down,
      lanLimitUp: limit.up,
      fallback: this.fallback.routes,
      bridging,
    };
    const text = JSON.stringify(network);
    if (text !== this.given) this.env.perform({ type: 'network', network });
    this.given = text;
  }

  private get bridgingUntil(): number {
    const rekeyed = this.env.config.mesh.encryption === 'sae' ? this.guard.trust.keyring.unsettledUntil : -Infinity;
    return Math.max(rekeyed, this.retunes.unsettledUntil);
  }

  private interfaceOf(
    radio: Radio,
    post: RadioAssignment,
    { uplink }: Assignment,
    unsteady: boolean,
  ): RoutingInterface {
    const { name, wired, slot, neighbours } = radio;
    const { address, cell, multipoint, peers } = post;
    // One cost must serve all peers, so it follows the uplink, or else the best of them.
    const holds = (test: (peer: Peer) => boolean): boolean =>
      uplink?.slot === slot
        ? peers.some((peer) => peer.node === uplink.node && test(peer))
        : peers.length > 0 && peers.every(test);
    const avoided = holds(
      ({ node, slot: peerSlot }) => linkState(this.mesh.database, this.env.id, { slot, node, peerSlot }) === 'poor',
    );
    // OSPF keeps a revoked neighbour until the secret changes, and traffic must have left it by then.
    const revoked = holds(({ node }) => this.guard.inspector.revoked.has(node));
    const watched = this.isWatched(post);
    const lost =
      watched && this.env.uptime >= TOPOLOGY_KNOWN_AFTER ? peers.filter((peer) => !neighbours.get(peer)?.up) : [];
    return {
      name,
      address,
      cell,
      wired,
      multipoint,
      watched,
      cost: costNow(post.cost, avoided, unsteady || revoked),
      peers: peers.map((peer) => peer.address),
      lost: lost.map((peer) => peer.address),
    };
  }

  /** All members must agree, and one that an earlier release runs, or has planned for, drops the word from its share. */
  private isWatched({ watched, cell, peers }: RadioAssignment): boolean {
    if (!watched) return false;
    const members = new Set(peers.map(({ node }) => node));
    for (const node of members) {
      const share =
        node !== this.env.id && assignmentOf(this.mesh.database, node)?.radios.find((radio) => radio.cell === cell);
      if (share && !share.watched) return false;
      for (const peer of share ? share.peers : []) members.add(peer.node);
    }
    return true;
  }
}
