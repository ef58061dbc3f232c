import type { LinkView } from '../../../agent/topology/snapshot.js';
import { speedOf } from '../../model/bottleneck.js';

export function duration(seconds: number): string {
  if (seconds < 90) return `${Math.round(seconds)} s`;
  if (seconds < 90 * 60) return `${Math.round(seconds / 60)} min`;
  return seconds < 48 * 3600 ? `${Math.round(seconds / 3600)} h` : `${Math.round(seconds / 86_400)} days`;
}

export function percent(share: number | null): string | null {
  return share === null ? null : `${Math.round(share * 100)}%`;
}

export function speedText(link: LinkView | null | undefined): string | null {
  const speed = speedOf(link);
  return speed === null ? null : `about ${speed < 10 ? speed.toFixed(1) : Math.round(speed)} Mbit/s`;
}

export function bytesText(bytes: number): string {
  const power = Math.min(4, Math.floor(Math.log10(Math.max(1, bytes)) / 3));
  return `${Number((bytes / 1000 ** power).toPrecision(3))} ${['B', 'kB', 'MB', 'GB', 'TB'][power]}`;
}

export function distanceText(metres: number): string {
  return metres < 1000 ? `${Math.round(metres)} m` : `${(metres / 1000).toFixed(1)} km`;
}
