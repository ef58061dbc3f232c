import { MAX_RETIRED } from '../../topology/records.js';
import type { Env } from '../env.js';
import type { Mesh } from '../linkstate/membership.js';
import { formatId } from '../names.js';

/** The lost nodes that an operator has told this node to forget. It tells the mesh, until they are back. */
export class Retired {
  constructor(
    private readonly env: Env,
    private readonly mesh: Mesh,
    public ids: number[],
  ) {}

  /** Takes a name or an id. Returns why not, if it is refused. */
  add(name: string): string | null {
    const { database, part } = this.mesh;
    const named = [...database.origins()].filter((id) => formatId(id) === name || this.mesh.nameOf(id) === name);
    const lost = named.filter((id) => !part.nodes.has(id));
    if (named.length === 0) return `no node is called ${name}; "rooftop status" names the lost ones`;
    if (lost.length === 0) return `${name} is online; switch it off, and wait until "rooftop status" calls it lost`;
    this.ids = [...new Set([...this.ids, ...lost])].slice(-MAX_RETIRED);
    this.env.emit({ type: 'changed' });
    return null;
  }

  review(): number[] {
    return (this.ids = this.ids.filter((id) => !this.mesh.part.nodes.has(id)));
  }
}
