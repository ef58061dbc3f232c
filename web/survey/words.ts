// How the page and the KML put a survey's figures. All of it is plain text, still to be escaped.
import type { LinkView, RadioView, SiteView, SurveyView } from './view.js';

export const COLOURS = { good: '#14733f', weak: '#c26a00', unusable: '#bd2329' };

export const signed = (value: number): string => String(value).replace('-', '−');
export const metres = (value: number): string => `${signed(+value.toFixed(1))} m`;
export const dBm = (value: number | null): string =>
  value === null ? 'not heard' : `${signed(Math.round(value))} dBm`;

export function distance(km: number): string {
  return km < 0.995 ? `${Math.round(1000 * km)} m` : `${km.toFixed(km < 10 ? 2 : 1)} km`;
}

export function bearing(degrees: number): string {
  const points = 'N NNE NE ENE E ESE SE SSE S SSW SW WSW W WNW NW NNW'.split(' ');
  return `${Math.round(degrees) % 360}° ${points[Math.round(degrees / 22.5) % 16]}`;
}

export function tilt(degrees: number): string {
  return Math.abs(degrees) < 0.05 ? 'level' : `${Math.abs(degrees).toFixed(1)}° ${degrees > 0 ? 'up' : 'down'}`;
}

export function antenna({ kind, gain, beamWidth, band }: RadioView): string {
  if (beamWidth >= 360) return `${signed(gain)} dBi omni, ${band}\u00a0GHz`;
  return `${signed(gain)} dBi ${kind ?? 'antenna'}, ${beamWidth}° beam, ${band}\u00a0GHz`;
}

export function linkName({ ends }: LinkView, sites: SiteView[]): string {
  return ends.map(({ site }) => sites[site].name).join(' – ');
}

export function signalOf({ signal, ends }: LinkView): string {
  if (!signal) return ends[1].radio ? 'not heard' : 'no link';
  const margin = Math.round(signal.margin);
  return `${dBm(signal.dBm)}, ${margin >= 0 ? `${margin} dB to spare` : `${-margin} dB too weak`}`;
}

/** What the ground does to a link, and the masts that would mend it. */
export function groundOf({ sight, loss, clearing, ends, slices }: LinkView, { sites, map }: SurveyView): string {
  if (!ends[0].aim) return 'Both are on one building, where a cable would serve better.';
  const cause = { clear: 'Clear', tight: 'The ground is in the Fresnel zone', blocked: 'No line of sight' }[sight];
  const cure = clearing?.map((height, end) => `${metres(height)} at ${sites[ends[end].site].name}`).join(' and ');
  return [
    `${cause}${map.relief ? '' : ', if the land is level'}: ${loss < 0.05 ? 'no loss' : `${loss.toFixed(1)} dB of loss`}.`,
    cure && `Masts of ${cure} would clear it.`,
    slices.some(({ known }) => !known) && 'The grey stretch has no terrain data, and is a guess.',
  ]
    .filter(Boolean)
    .join(' ');
}
