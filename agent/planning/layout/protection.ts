import type { Tree } from '../../../modules/graph/tree.js';

/** Tracks which nodes would still reach a gateway after the loss of their uplink, or of their parent. */
export class Protection {
  private readonly linkCovered: boolean[] = [];
  private readonly parentCovered: boolean[] = [];

  constructor(private readonly tree: Tree) {}

  /** How many nodes a backup between two nodes would save, summed over the single failures that it newly covers. */
  gainOf(a: number, b: number): number {
    let gain = 0;
    this.walk(a, b, (node, bypassesParent) => {
      if (!this.linkCovered[node]) gain += this.tree.load[node];
      if (bypassesParent && !this.parentCovered[node]) gain += this.tree.load[node];
    });
    return gain;
  }

  add(a: number, b: number): void {
    this.walk(a, b, (node, bypassesParent) => {
      this.linkCovered[node] = true;
      this.parentCovered[node] ||= bypassesParent;
    });
  }

  /** Visits every node whose uplink is on the ring that the backup closes. All gateways count as joined. */
  private walk(a: number, b: number, visit: (node: number, bypassesParent: boolean) => void): void {
    const { parent, depth } = this.tree;
    // Whatever blocks the line of sight between two roofs takes a second link between them too.
    if (parent[a] === b || parent[b] === a) return;
    let [left, right] = [a, b];
    while (left !== right && depth[left] + depth[right] > 0) {
      if (depth[left] >= depth[right]) left = parent[left];
      else right = parent[right];
    }
    const fork = left === right ? left : -1;
    for (let node = a; node !== left; node = parent[node]) visit(node, parent[node] !== fork);
    for (let node = b; node !== right; node = parent[node]) visit(node, parent[node] !== fork);
  }
}
