import type { Site } from '../../modules/site.js';

/**
 * The nodes whose loss no plan could heal, by id, each with how many others it would cut off, the worst first. They are
 * Hopcroft and Tarjan's cut vertices among the paths that can carry a link, with every gateway joined to the outside.
 */
export function singlePointsOfFailure(
  { nodes, radios, paths }: Site,
  isGateway: (id: number) => boolean,
): [number, number][] {
  const outside = nodes.length;
  const next: number[][] = [...nodes.map(({ id }) => (isGateway(id) ? [outside] : [])), []];
  nodes.forEach(({ id }, at) => isGateway(id) && next[outside].push(at));
  for (const { a, b, grade } of paths) {
    if (grade === 'noise') continue;
    next[radios[a].node].push(radios[b].node);
    next[radios[b].node].push(radios[a].node);
  }
  const [order, lowest, size, behind] = Array.from({ length: 4 }, () => new Array<number>(outside + 1).fill(0));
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
    }
  }
  const points = nodes.map(({ id }, at): [number, number] => [id, behind[at]]);
  return points.filter(([, cutOff]) => cutOff > 0).sort((a, b) => b[1] - a[1]);
}
