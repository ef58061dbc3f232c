// Turns a simulated survey into the plain data that its page and its KML are made from.
import { UNKNOWN_COUNTRY } from '../../simulator/scenario/parse-scenario.js';
import type { Report } from '../../simulator/scoring/report.js';
import { lawfulSite, type Advice } from '../../simulator/survey/advice.js';
import type { Aim } from '../../simulator/survey/aims.js';
import { adviceSections, describeLeftOut } from '../../simulator/survey/describe-advice.js';
import { FARTHEST_KM } from '../../simulator/survey/landscape.js';
import { routesOf } from '../../simulator/survey/reach.js';
import type { SurveySite } from '../../simulator/survey/site.js';
import type { Survey } from '../../simulator/survey/survey.js';
import { KM_PER_DEGREE, areaAround, groupsOf, radians, type Area } from '../../simulator/terrain/sphere.js';
import type { Terrain } from '../../simulator/terrain/terrain.js';
import type { Relief, SiteView, SurveyView } from '../../web/survey/view.js';
import { linkViews } from './link-view.js';

const RELIEF_COLUMNS = { fewest: 300, most: 1000 };

export function viewOf(scenario: Survey, report: Report, advice: Advice, aims: Aim[]): SurveyView {
  const lawful = lawfulSite(scenario);
  const { landscape } = scenario;
  const gateways = scenario.nodes.filter(({ gateway }) => gateway).map(({ name }) => name);
  const routes = routesOf(report, gateways);
  const sites = lawful.survey!.map((site): SiteView => {
    const { name, lat, lon, gateway } = site;
    return {
      name,
      lat,
      lon,
      gateway,
      height: site.height ?? null,
      elevation: landscape.elevationOf(site) ?? null,
      route: routes.get(name)?.slice(1) ?? [],
      trouble: troubleOf(site, advice, routes.has(name)),
      radios: site.radios.map(({ name: radio, band, gain, bearing, beamWidth, power, proposed }) => ({
        name: radio,
        band,
        gain,
        bearing,
        beamWidth,
        power,
        kind: proposed?.kind ?? null,
      })),
    };
  });
  const area = areaAround(groupsOf(sites, FARTHEST_KM)[0]);
  const km = (area.east - area.west) * KM_PER_DEGREE * Math.cos(radians((area.south + area.north) / 2));
  const shape = ((area.north - area.south) * KM_PER_DEGREE) / km;
  const { points, radios } = adviceSections(advice);
  return {
    name: scenario.name,
    country: scenario.country === UNKNOWN_COUNTRY ? null : scenario.country,
    capacity: advice.capacity,
    notes: scenario.notes,
    advice: [points, radios],
    sites,
    links: linkViews(scenario, lawful.paths, report, aims),
    map: { ...area, km, shape, relief: landscape.terrain && reliefOf(landscape.terrain, area, km, shape) },
  };
}

function troubleOf({ name, unreached }: SurveySite, advice: Advice, hasRoute: boolean): string | null {
  const leftOut = advice.leftOut.find(({ node }) => node === name);
  if (!leftOut) return hasRoute ? null : `${name} had no route when the simulation ended.`;
  return unreached ? `${name} cannot be reached: ${unreached.why}.` : describeLeftOut(leftOut);
}

function reliefOf(terrain: Terrain, { south, north, west, east }: Area, km: number, shape: number): Relief {
  const { fewest, most } = RELIEF_COLUMNS;
  const columns = Math.max(fewest, Math.min(most, Math.round((1000 * km) / terrain.metres)));
  const rows = Math.max(1, Math.min(most, Math.round(columns * shape)));
  const heights = new Float32Array(columns * rows).map((_, at) =>
    terrain.heightAt(
      north - ((north - south) * (Math.floor(at / columns) + 0.5)) / rows,
      west + ((east - west) * ((at % columns) + 0.5)) / columns,
    ),
  );
  return { columns, rows, heights };
}
