// Diffraction round a smooth Earth by Recommendation ITU-R P.526, for horizontal polarisation over land.
import { fresnelRadius, type Ends } from './profile.js';

const LAND = { permittivity: 22, siemensPerMetre: 0.003 };
/** The share of the Fresnel radius at which the loss begins. */
const NO_LOSS_SHARE = 0.552;
/** The formulas divide by the heights. */
const LOWEST_METRES = 0.01;

/** In dB. `heights` are metres above the sphere, and `radius` is in km. */
export function smoothEarthLoss(km: number, heights: Ends, mhz: number, radius: number): number {
  const [near, far] = heights.map((height) => Math.max(height, LOWEST_METRES));
  // The radius of the Earth on which the ray would just graze.
  const grazing = 500 * (km / (Math.sqrt(near) + Math.sqrt(far))) ** 2;
  if (grazing >= radius) return Math.max(0, firstTerm(km, [near, far], mhz, radius));

  // Where the ray would be reflected is a root of a cubic.
  const skew = (near - far) / (near + far);
  const curve = (250 * km ** 2) / (radius * (near + far));
  const angle = Math.acos(1.5 * skew * Math.sqrt((3 * curve) / (curve + 1) ** 3));
  const before = (km / 2) * (1 + 2 * Math.sqrt((curve + 1) / (3 * curve)) * Math.cos((Math.PI + angle) / 3));
  const after = km - before;
  const clearance = ((near - (500 * before ** 2) / radius) * after + (far - (500 * after ** 2) / radius) * before) / km;
  const lacking = 1 - clearance / (NO_LOSS_SHARE * fresnelRadius(before, after, mhz));
  return lacking > 0 ? lacking * Math.max(0, firstTerm(km, [near, far], mhz, grazing)) : 0;
}

/** The first term of the residue series: one part for the distance, and a gain for each antenna's height. */
function firstTerm(km: number, heights: Ends, mhz: number, radius: number): number {
  const ghz = mhz / 1000;
  const soil = Math.hypot(LAND.permittivity - 1, (18 * LAND.siemensPerMetre) / ghz);
  const admittance = 0.036 / Math.cbrt(radius * ghz) / Math.sqrt(soil);
  const x = 21.88 * Math.cbrt(ghz / radius ** 2) * km;
  const distance = x >= 1.6 ? 11 + 10 * Math.log10(x) - 17.6 * x : -20 * Math.log10(x) - 5.6488 * x ** 1.425;
  const gainOf = (height: number): number => {
    const y = 0.9575 * Math.cbrt(ghz ** 2 / radius) * height;
    const gain = y > 2 ? 17.6 * Math.sqrt(y - 1.1) - 5 * Math.log10(y - 1.1) - 8 : 20 * Math.log10(y + 0.1 * y ** 3);
    return Math.max(gain, 2 + 20 * Math.log10(admittance));
  };
  return -distance - gainOf(heights[0]) - gainOf(heights[1]);
}
