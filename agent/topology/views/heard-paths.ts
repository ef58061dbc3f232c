import type { Site } from '../../../modules/site.js';
import { formatId } from '../../protocol/names.js';

/** Two radios that hear each other, each as `ID/radio`. */
export interface HeardPath {
  a: string;
  b: string;
  signal: number | null;
  wired: boolean;
}

export function heardPaths({ nodes, radios, paths }: Site): HeardPath[] {
  const end = (radio: number): string => `${formatId(nodes[radios[radio].node].id)}/${radios[radio].name}`;
  return paths
    .filter(({ grade }) => grade !== 'noise')
    .map(({ a, b, signal }) => ({ a: end(a), b: end(b), signal, wired: radios[a].wired }));
}
