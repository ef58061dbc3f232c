import type { Element } from '@xmldom/xmldom';
import type { Findings } from './findings.js';
import { altitudeIn, type Pins } from './pins.js';
import { childOf, childrenOf, leavesOf, nameOf, textOf } from './xml.js';

/** Adds the waypoints. The points of tracks and routes are only where somebody went. */
export function readGpx(root: Element, pins: Pins, findings: Findings): void {
  for (const element of childrenOf(root)) {
    const kind = nameOf(element);
    if (kind === 'trk' || kind === 'rte') findings.passOver(kind === 'trk' ? 'track' : 'route');
    if (kind !== 'wpt') continue;
    const [lat, lon] = ['lat', 'lon'].map((name) => element.getAttribute(name)?.trim() ?? '');
    const properties = leavesOf(childOf(element, 'extensions'));
    const point = { lat, lon, elevation: altitudeIn(textOf(element, 'ele')) };
    pins.add(`line ${element.lineNumber}`, [['name', textOf(element, 'name') ?? ''], ...properties], [point]);
  }
}
