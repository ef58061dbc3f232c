import type { Snapshot } from '../../agent/topology/snapshot.js';
import { channelColour } from '../model/link-style.js';
import { linkKey, Mesh } from '../model/mesh.js';
import { linkProperties, nodeProperties, PROPERTIES_VERSION } from './properties.js';

type Position = [number, number];

/** RFC 7946. A node that does not say where it is, and its links, are features with no geometry. */
export function toGeoJson(snapshot: Snapshot): object {
  const mesh = new Mesh(snapshot);
  const positionOf = (id: string): Position | null => {
    const location = mesh.node(id)?.location;
    return location ? [location.lon, location.lat] : null;
  };
  const nodes = mesh.nodes.map((node) => {
    const coordinates = positionOf(node.id);
    return {
      type: 'Feature',
      id: node.id,
      geometry: coordinates && { type: 'Point', coordinates },
      properties: { kind: 'node', ...nodeProperties(node) },
    };
  });
  const links = mesh.links.map((link) => {
    const [source, target] = [link.a.node, link.b.node];
    const [from, to] = [positionOf(source), positionOf(target)];
    return {
      type: 'Feature',
      id: linkKey(link),
      geometry: from && to && lineBetween(from, to),
      properties: { kind: 'link', source, target, ...linkProperties(link), stroke: channelColour(link) },
    };
  });
  return { type: 'FeatureCollection', version: PROPERTIES_VERSION, features: [...nodes, ...links] };
}

/** A line over the 180th meridian is cut there, or maps would draw it the long way round the world. */
function lineBetween(from: Position, to: Position): object {
  if (Math.abs(from[0] - to[0]) <= 180) return { type: 'LineString', coordinates: [from, to] };
  const edge = 180 * Math.sign(from[0]);
  const share = (edge - from[0]) / (to[0] + 2 * edge - from[0]) || 0;
  const lat = from[1] + share * (to[1] - from[1]);
  const halves = [
    [from, [edge, lat]],
    [[-edge, lat], to],
  ];
  return { type: 'MultiLineString', coordinates: halves };
}
