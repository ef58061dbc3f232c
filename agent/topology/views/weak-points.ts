import type { Site } from '../../../modules/site.js';

export interface WeakPoints {
  /** The nodes whose loss no plan could heal, by id, each with how many others it would cut off, the worst first. */
  points: [number, number][];
  /** For each node behind one of those, the nearest. */
  dependsOn: Map<number, number>;
}

/** Hopcroft and Tarjan's cut vertices among the paths that can carry a link, with every gateway joined to the outside. */
export function weakPointsOf({ nodes, radios, paths }: Site, isGateway: (id: number) => boolean): WeakPoints {
  const outside = nodes.length;
  const next: number[][] = [...nodes.map(({ id }) => (isGateway(id) ? [outside] : [])), []];
  nodes.forEach(({ id }, at) => isGateway(id) && next[outside].push(at));
  for (const { a, b, grade } of paths) {
    if (grade === 'noise') continue;
    next[radios[a].node].push(radios[b].node);
    next[radios[b].node].push(radios[a].node);
  }
  // By node: when it was visited, the earliest that its subtree has a path to, that subtree's size, and how many it cuts off.
  const [order, lowest, size, behind] = Array.from({ length: 4 }, () => new Array<number>(outside + 1).fill(0));
  const descents: [number, number][] = [];
  let visited = (order[outside] = lowest[outside] = 1);
  for (const stack = [outside]; stack.length > 1 || next[outside].length > 0;) {
    const node = stack[stack.length - 1];
    const far = next[node].pop();
    if (far === undefined) {
      stack.pop();
      const parent = stack[stack.length - 1];
      size[parent] += ++size[node];
      lowest[parent] = Math.min(lowest[parent], lowest[node]);
      if (lowest[node] >= order[parent]) behind[parent] += size[node];
    } else if (order[far] > 0) lowest[node] = Math.min(lowest[node], order[far]);
    else {
      order[far] = lowest[far] = ++visited;
      stack.push(far);
      descents.push([node, far]);
    }
  }
  const dependsOn = new Map<number, number>();
  for (const [parent, node] of descents.filter(([parent]) => parent !== outside)) {
    const gate = lowest[node] >= order[parent] ? nodes[parent].id : dependsOn.get(nodes[parent].id);
    if (gate !== undefined) dependsOn.set(nodes[node].id, gate);
  }
  const points = nodes.map(({ id }, at): [number, number] => [id, behind[at]]);
  return { points: points.filter(([, cutOff]) => cutOff > 0).sort((a, b) => b[1] - a[1]), dependsOn };
}
