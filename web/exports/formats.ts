import type { Snapshot } from '../../agent/topology/snapshot.js';
import { jsonText } from '../model/text.js';
import type { Known } from './meshviewer.js';

export interface Format {
  title: string;
  /** Where a node's status server offers it. */
  path: string;
  type: string;
  /** Only Meshviewer's format uses what is `known` of other nodes. */
  render(snapshot: Snapshot, known?: Map<string, Known>): Promise<string>;
}

const document = (value: object): string => `${jsonText(value, 1)}\n`;

/** Each is loaded on first use, so that a daemon pays only for those that someone asks for. */
export const FORMATS = {
  svg: {
    title: 'SVG picture',
    path: '/topology.svg',
    type: 'image/svg+xml',
    render: async (snapshot) => (await import('../picture/svg.js')).renderSvg(snapshot),
  },
  dot: {
    title: 'Graphviz DOT',
    path: '/topology.dot',
    type: 'text/plain; charset=utf-8',
    render: async (snapshot) => (await import('../picture/dot.js')).renderDot(snapshot),
  },
  netjson: {
    title: 'NetJSON',
    path: '/topology.json',
    type: 'application/json',
    render: async (snapshot) => document((await import('./netjson.js')).toNetJson(snapshot)),
  },
  meshviewer: {
    title: 'Meshviewer',
    path: '/meshviewer.json',
    type: 'application/json',
    render: async (snapshot, known?) =>
      document((await import('./meshviewer.js')).toMeshviewer(snapshot, Date.now(), known)),
  },
  geojson: {
    title: 'GeoJSON',
    path: '/topology.geojson',
    type: 'application/geo+json',
    render: async (snapshot) => document((await import('./geojson.js')).toGeoJson(snapshot)),
  },
  prometheus: {
    title: 'Prometheus',
    path: '/metrics',
    type: 'text/plain; version=0.0.4; charset=utf-8',
    render: async (snapshot) => (await import('./prometheus.js')).toPrometheus(snapshot),
  },
} satisfies Record<string, Format>;
