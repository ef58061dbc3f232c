// Who goes when. The stages are in the signed order, so no node's word can move another's turn.
import type { Order } from './order.js';
import type { UpdateView } from './status.js';

export interface Member {
  id: string;
  name: string;
  online: boolean;
  update: UpdateView | null;
}

export interface Placed {
  id: string;
  online: boolean;
  gateway: boolean;
  /** The id of its next hop towards a gateway. */
  uplink: string | null;
}

/** Test nodes, leaves, relays from the edge inwards, and then gateways one by one. Without `test`, one leaf is it. */
export function planStages(nodes: Placed[], test: string[]): string[][] {
  const byId = new Map(nodes.map((node) => [node.id, node]));
  const heights = new Map(nodes.map(({ id }) => [id, 0]));
  for (const node of nodes) {
    // The bound ends a loop of uplinks, which a mesh can show while it changes.
    for (let [at, height] = [node, 1]; at.uplink && byId.has(at.uplink) && height < nodes.length; height++) {
      at = byId.get(at.uplink)!;
      if (heights.get(at.id)! >= height) break;
      heights.set(at.id, height);
    }
  }
  const levels: Placed[][] = [];
  for (const node of nodes) if (!node.gateway) (levels[heights.get(node.id)!] ??= []).push(node);
  const groups = [...levels.filter(Boolean), ...nodes.filter(({ gateway }) => gateway).map((node) => [node])];
  const first =
    test.length > 0
      ? test
      : groups
          .flat()
          .flatMap(({ id, online }) => (online ? id : []))
          .slice(0, 1);
  const rest = groups.map((group) => group.map(({ id }) => id).filter((id) => !first.includes(id)));
  return [first, ...rest.filter((stage) => stage.length > 0)];
}

/** From 0. */
export function stageOf({ stages }: Order, id: string): number {
  const stage = stages.findIndex((ids) => ids.includes(id));
  return stage < 0 ? stages.length : stage;
}

/** Why the rollout must stop, or null. A halt is passed on, since the node that failed may not be heard for long. */
export function haltOf(order: Order, members: Member[]): string | null {
  const heard = members.filter(({ id, update }) => update?.serial === order.serial && !order.skip.includes(id));
  const failed = heard.find(({ update }) => update!.phase === 'failed');
  if (failed) return `it failed on ${failed.name}`;
  const halted = heard.find(({ update }) => update!.phase === 'halted');
  return halted ? (halted.update!.note ?? `${halted.name} halted it`) : null;
}

/**
 * The name of a node whose turn comes before that of `self` and is not over, or null. Unless `patient`, a node that
 * says nothing of this order is taken to be unable to.
 */
export function awaited(order: Order, self: string, members: Member[], patient: boolean): string | null {
  const byId = new Map(members.map((member) => [member.id, member]));
  const phaseOf = (id: string): string | null => {
    const update = byId.get(id)?.update;
    return update?.serial === order.serial ? update.phase : null;
  };
  const [testers = [], ...later] = order.stages;
  const tested = later.flat().some((id) => phaseOf(id) === 'updated');
  const holdsUp = (id: string): boolean => {
    const phase = phaseOf(id);
    const online = byId.get(id)?.online ?? false;
    if (phase === 'updated') return false;
    // One that vanished in mid-update may be the release's first victim.
    if (phase === 'installing' || phase === 'trial') return true;
    if (testers.includes(id)) return online || !tested;
    return online && (phase === null ? patient : phase !== 'unable');
  };
  const id = order.stages.slice(0, stageOf(order, self)).flat().find(holdsUp);
  return id === undefined ? null : (byId.get(id)?.name ?? id);
}
