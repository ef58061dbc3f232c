// What a house's traffic crosses on its way out, who shares each step, and which step holds it back.
import type { LinkView, NodeView } from '../../agent/topology/snapshot.js';
import { linkGoodput } from '../../modules/goodput/link-speed.js';
import { isHouse } from './internet.js';
import { nextHopOf, type Mesh } from './mesh.js';
import { count } from './words.js';

/** Queues build up well before a link is wholly full, and its capacity is only an estimate. */
const BUSY_SHARE = 0.7;

/** Bit/s towards the houses, and from them, over the last `seconds`. */
export interface Load {
  down: number;
  up: number;
  seconds: number;
}

/** What a node's own counters show. On a radio, `down` is what it received. */
export interface NodeLoad {
  radios: Map<string, Load>;
  line: Load | null;
}

export interface Step {
  from: string;
  /** Null for a gateway's line. */
  to: string | null;
  /** Such as "ridge to hall", or "the line of hall". */
  name: string;
  /** The houses whose traffic crosses it, or takes turns with it at the far end's radio. */
  houses: number;
  /** The far end's port, such as "wlan1 of hall", if other links that carry traffic end there too. */
  sharedPort: string | null;
  /** Bit/s towards the houses: an estimate for a link, and for a line what its gateway's config states. */
  capacity: number | null;
  load: Load | null;
  /** The load as a share of the capacity; on a line, in the fuller direction. */
  used: number | null;
}

/** An estimate of the Mbit/s that a download gets over a link that has the air to itself. */
export function speedOf(link: LinkView | null | undefined): number | null {
  if (link?.rate == null) return null;
  return linkGoodput({ rate: link.rate, signal: link.signal }, link.channel === null ? 'wire' : (link.width ?? 20));
}

/** Gives the steps of any node's route, from the node outwards; none if it reaches no gateway. */
export function stepsIn(mesh: Mesh, loadOf: (node: string) => NodeLoad | undefined): (node: NodeView) => Step[] {
  const routeOf = (node: NodeView): NodeView[] => (node.online && mesh.gatewayOf(node) ? mesh.routeOf(node) : []);
  const mediumOf = (node: NodeView): string => {
    const hop = nextHopOf(node);
    return hop ? `${hop.node}/${hop.toRadio}` : node.id;
  };
  const sharing = new Map<string, number>();
  for (const medium of mesh.nodes.filter(isHouse).flatMap(routeOf).map(mediumOf)) {
    sharing.set(medium, (sharing.get(medium) ?? 0) + 1);
  }

  const arriving = new Map<string, number>();
  for (const medium of mesh.nodes.filter((node) => node.online).map(mediumOf)) {
    arriving.set(medium, (arriving.get(medium) ?? 0) + 1);
  }

  const stepFrom = (node: NodeView): Step => {
    const hop = nextHopOf(node);
    const sharedPort = hop && arriving.get(mediumOf(node))! > 1 ? `${hop.toRadio} of ${mesh.nameOf(hop.node)}` : null;
    const shared = { from: node.id, houses: sharing.get(mediumOf(node)) ?? 0, sharedPort };
    if (!hop) {
      const [speed, load] = [node.line?.speed, loadOf(node.id)?.line ?? null];
      const used = speed && load ? Math.max(load.down / speed.down, load.up / speed.up) / 1e6 : null;
      const capacity = speed ? speed.down * 1e6 : null;
      return { ...shared, to: null, name: `the line of ${node.name}`, capacity, load, used };
    }
    // The far end's radio also counts the others that it serves.
    const far = loadOf(hop.node)?.radios.get(hop.toRadio);
    const load = far ? { ...far, down: far.up, up: far.down } : (loadOf(node.id)?.radios.get(hop.radio) ?? null);
    const link = mesh.nextLinkOf(node);
    const capacity = Math.round((speedOf(link) ?? 0) * 1e6) || null;
    // On the air, both directions take turns.
    const carried = load && (link?.channel === null ? Math.max(load.down, load.up) : load.down + load.up);
    const used = capacity && carried !== null ? carried / capacity : null;
    return { ...shared, to: hop.node, name: `${node.name} to ${mesh.nameOf(hop.node)}`, capacity, load, used };
  };
  const steps = new Map<string, Step>();
  return (start) =>
    routeOf(start).map((node) => steps.get(node.id) ?? steps.set(node.id, stepFrom(node)).get(node.id)!);
}

export function isBusy({ used }: Step): boolean {
  return used !== null && used >= BUSY_SHARE;
}

/** Orders steps, the worst first: those that are full now, and then those that leave each house least. */
export function byTightness(one: Step, other: Step): number {
  const fullness = (step: Step): number => (isBusy(step) ? step.used! : 0);
  const share = ({ capacity, houses }: Step): number => (capacity ?? Number.MAX_VALUE) / Math.max(1, houses);
  return fullness(other) - fullness(one) || share(one) - share(other);
}

export function stepText({ houses, name, sharedPort }: Step): string {
  return `${count(houses, 'house')} ${houses === 1 ? 'uses' : 'share'} ${sharedPort ?? name}`;
}
