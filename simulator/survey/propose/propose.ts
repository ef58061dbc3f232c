import type { Band } from '../../../modules/radio-model.js';
import { nearestTo, sightBetween } from '../../terrain/sphere.js';
import type { Landscape } from '../landscape.js';
import type { Antenna, SurveyRadio, SurveySite } from '../site.js';
import { balance } from './balance.js';
import { answer, type Beam, type Weight } from './beam.js';
import { isNarrow, type Catalogue } from './catalogue.js';
import { growTree, type Tree } from './grow.js';
import { Hops } from './hops.js';
import { whyUnreached } from './unreached.js';

export interface Brief {
  catalogue: Catalogue;
  band: Band;
  /** Metres to which its mast may be raised. */
  tallest: (site: SurveySite) => number;
  progress: (joined: number) => void;
}

/** The sites, with radios for those that had none and taller masts where they are needed. No given radio is changed. */
export function propose(sites: SurveySite[], landscape: Landscape, brief: Brief): SurveySite[] {
  const { catalogue, band } = brief;
  const hops = new Hops(landscape, catalogue, band, brief.tallest);
  const tree = growTree(sites, hops, brief.progress);
  const radios = equip(tree, balance(tree, catalogue));
  const reached = [...tree.keys()];
  return sites.map((site) => {
    const branch = tree.get(site);
    const failure = branch ? undefined : whyUnreached(site, reached, hops, landscape);
    const own = site.radios.length > 0 ? site.radios : (radios.get(site) ?? []);
    const towards = (): SurveySite | undefined =>
      failure?.towards ??
      nearestTo(
        site,
        sites.filter((other) => other !== site),
      )?.site;
    return {
      ...site,
      ...(branch && site.height !== undefined && { height: branch.mast }),
      ...(failure && { unreached: { why: failure.why, towards: failure.towards.name } }),
      radios: own.length > 0 ? own : [loneRadio(site, towards(), catalogue, band)],
    };
  });
}

/** A site's uplink is its first radio. */
function equip(tree: Tree, weight: Weight): Map<SurveySite, SurveyRadio[]> {
  const radios = new Map([...tree.keys()].map((site) => [site, [] as SurveyRadio[]]));
  const fit = (site: SurveySite, antenna: Beam['antenna']): SurveyRadio => {
    const own = radios.get(site)!;
    own.push(radioWith(antenna, own.length));
    return own[own.length - 1];
  };
  for (const [site, { beams }] of tree) {
    for (const { hops, antenna, given } of beams.toSorted((a, b) => a.antenna.bearing - b.antenna.bearing)) {
      const near = given ?? fit(site, antenna);
      for (const hop of hops) {
        const { radio } = answer(hop, antenna, weight).end;
        const far = 'name' in radio ? radio : fit(hop.child, { ...radio, bearing: hop.sight.back });
        near.proposed?.aimsAt.push(hop.child.name);
        far.proposed?.aimsAt.push(site.name);
      }
    }
  }
  return radios;
}

/** A node needs a radio even where no link was found for it, and this one shows how far the best falls short. */
function loneRadio(site: SurveySite, towards: SurveySite | undefined, catalogue: Catalogue, usual: Band): SurveyRadio {
  const bands = towards?.radios.map(({ band }) => band).filter((band) => catalogue[band].length > 0) ?? [];
  const models = catalogue[bands.length === 0 || bands.includes(usual) ? usual : bands[0]].filter(isNarrow);
  const model = models[Math.floor(models.length / 2)];
  const radio = radioWith({ ...model, bearing: towards ? sightBetween(site, towards).out : 0 }, 0);
  if (towards) radio.proposed?.aimsAt.push(towards.name);
  return radio;
}

function radioWith(
  { band, gain, bearing, beamWidth, power, kind = '' }: Antenna & { kind?: string },
  slot: number,
): SurveyRadio {
  const antenna = { band, gain, bearing: Math.round(bearing) % 360, beamWidth, power };
  return { name: `wlan${slot}`, ...antenna, radar: true, proposed: { kind, aimsAt: [] } };
}
