import type { Aim } from './aims.js';
import type { Landscape } from './landscape.js';
import type { SurveySite } from './site.js';

const HEADINGS =
  'site,latitude,longitude,gateway,height,elevation,radio,band,gain,bearing,beam width,power,radar,blocked,aims at,notes';
/** What divides the names in a `blocked` cell. */
const DIVIDER = /[,;|]/;

/** A row for each radio. Read again, with the same terrain, it gives the same paths. */
export function surveyCsv(sites: SurveySite[], landscape: Landscape, aims: Aim[]): string {
  const rows = sites.flatMap((site) => {
    const { name, lat, lon, gateway, height, elevation, blocked, unreached } = site;
    const ground = landscape.elevationOf(site);
    const place = [lat, lon, gateway ? 'yes' : 'no', height, ground === elevation ? ground : Math.round(ground!)];
    return site.radios.map((radio, at) => {
      const { band, gain, bearing, beamWidth, power, radar, proposed } = radio;
      const targets = proposed?.aimsAt ?? aims.filter((aim) => aim.radio === radio).map(({ other }) => other.name);
      return [
        ...[name, ...place, radio.name, band, gain, bearing, beamWidth, power, radar === false ? 'no' : 'yes'],
        at === 0 ? blocked.filter((other) => !DIVIDER.test(other)).join('; ') : '',
        [...new Set(targets)].join('; '),
        [proposed && `proposed ${proposed.kind}`, unreached?.why].filter(Boolean).join('; '),
      ];
    });
  });
  // Either end may name a pair, so only one whose names both hold a divider has to go below the table.
  const pairs = sites.flatMap(({ name, blocked }) =>
    blocked.filter((other) => name < other && DIVIDER.test(name) && DIVIDER.test(other)).map((other) => [name, other]),
  );
  const lines = [...rows, ...(pairs.length > 0 ? [['blocked'], ...pairs] : [])].map((row) => row.map(cell).join(','));
  const text = `${[HEADINGS, ...lines].join('\n')}\n`;
  // Without the mark, Excel takes UTF-8 for its own code page.
  return /\P{ASCII}/u.test(text) ? `\ufeff${text}` : text;
}

/** A spreadsheet would run text that begins like a formula, unless an apostrophe comes first. */
function cell(value: string | number | undefined): string {
  if (typeof value !== 'string') return value === undefined ? '' : decimal(value);
  const text = /^'*[=+\-@]/.test(value) ? `'${value}` : value;
  return /[",;|#\s]/.test(text) ? `"${text.replaceAll('"', '""')}"` : text;
}

/** Never with an exponent, nor with three decimals, which a reader could take for thousands. */
function decimal(value: number): string {
  const text = String(value).includes('e') ? value.toFixed(20) : String(value);
  return /\.\d{3}$/.test(text) ? `${text}0` : text;
}
