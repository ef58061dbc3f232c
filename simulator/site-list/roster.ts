import { failAt, quoted } from '../../text/place.js';
import type { SurveySite } from '../survey/site.js';
import { applyBlocks, type Block } from './blocked.js';
import type { Entry } from './entries.js';
import { checkFarSites, kmBetween, withoutFix, type Listed } from './far-sites.js';
import type { Findings } from './findings.js';
import { addHeights } from './heights.js';
import { SURVEY_LIMITS } from './limits.js';
import { Names } from './names.js';
import { placeText, type Place } from './places.js';
import { addRadio } from './radios.js';
import { isBlank } from './table.js';

/** A roof of 50 m, and the error of a phone's GPS. */
const ONE_SITE_KM = 0.06;
const NO_PLACE = 'sites without a place are left out';

interface Member extends Listed {
  saysGateway?: boolean;
}

/** Gathers the rows of a list into sites. */
export class Roster {
  private readonly members: Member[] = [];
  /** By written name in lower case. Empty for a name whose place is missing or bad. */
  private readonly byName = new Map<string, Member[]>();
  private readonly names: Names;
  /** The site of the row above; null if that had no good place. */
  private previous: Member | null | undefined;

  constructor(
    private readonly entries: Entry[],
    private readonly blocks: Block[],
    private readonly findings: Findings,
  ) {
    this.names = new Names(entries.map(({ name }) => name));
  }

  sites(): SurveySite[] {
    const placed = new Set(this.entries.flatMap(({ name, place }) => (place === null ? [] : name.toLowerCase())));
    // A site's place may stand on any of its rows.
    const waits = ({ name, place }: Entry): boolean =>
      place === null && !isBlank(name) && placed.has(name.toLowerCase()) && !this.byName.has(name.toLowerCase());
    const waiting: Entry[] = [];
    let isWaiting = false;
    for (const entry of this.entries) {
      // A row without a name belongs to the one above, and waits with it.
      isWaiting = waits(entry) || (isWaiting && entry.place === null && isBlank(entry.name));
      if (isWaiting) waiting.push(entry);
      else this.add(entry);
    }
    for (const entry of waiting) this.add(entry);

    const lost = withoutFix(this.members);
    for (const { site, at } of lost) this.findings.note(NO_PLACE, `${quoted(site.name)} (${at}, at 0, 0)`);
    const kept = this.members.filter((member) => !lost.includes(member));
    checkFarSites(kept, this.findings);
    const named = [...this.byName].map(([name, [first]]) => [name, kept.includes(first) ? first.site : null] as const);
    const renamed = kept.map(({ site }) => [site.name.toLowerCase(), site] as const);
    applyBlocks(this.blocks, new Map([...named, ...renamed]), this.findings);
    return kept.map(({ site }) => site);
  }

  private add(entry: Entry): void {
    const member = (this.previous = this.memberFor(entry));
    const { cells, name, gateway } = entry;
    if (!member) {
      if (name !== '' && !this.byName.has(name.toLowerCase())) this.byName.set(name.toLowerCase(), []);
      return;
    }
    const { site } = member;
    if (gateway !== undefined && (member.saysGateway ??= gateway) !== gateway)
      cells.problem(`an earlier row of ${quoted(site.name)} says otherwise about the gateway. Make them agree.`);
    site.gateway ||= gateway === true;
    if (entry.band) site.band ??= entry.band;
    addHeights(site, entry.heights, cells);
    for (const radio of entry.radios) if (radio.antenna) addRadio(site, radio.antenna, radio.cells, entry.rowPerRadio);
    const others = cells.text('blocked');
    if (others !== '') this.blocks.push({ where: cells.where, name: site.name, others });
  }

  /** Further rows of a site may leave its name and place blank, as merged cells do. */
  private memberFor(entry: Entry): Member | null {
    const { cells, name, place, mayContinue } = entry;
    if (place === undefined) return null;
    const isHere = ({ site }: Member): boolean => place === null || kmBetween(site, place) <= ONE_SITE_KM;
    const { previous } = this;
    if (isBlank(name) && mayContinue && (previous ? isHere(previous) : previous === null && !place))
      return previous ?? null;

    const namesakes = name === '' ? undefined : this.byName.get(name.toLowerCase());
    const known = namesakes?.find(isHere);
    if (known) {
      if (place && entry.radios.length === 0)
        this.findings.note(
          'these are listed twice at one place, and count once',
          `${quoted(name)} (${known.at} and ${cells.row.at})`,
        );
      return known;
    }
    if (place === null) {
      if (namesakes) return null;
      if (entry.radios.length > 0 && mayContinue)
        cells.problem(
          `the latitude and longitude${name && ` of ${quoted(name)}`} are missing. Fill them in, or correct the name.`,
        );
      else this.findings.note(NO_PLACE, name === '' ? cells.row.at : `${quoted(name)} (${cells.row.at})`);
      return null;
    }
    if (namesakes?.[0] && mayContinue) {
      const [{ site, at }] = namesakes;
      const km = kmBetween(site, place);
      const distance = km < 2 ? `${Math.round(km * 1000)} m` : `${Math.round(km)} km`;
      cells.problem(
        `${quoted(name)} is somewhere else on ${at}, ${distance} away at ${placeText(site)}. Correct one, or give this site its own name.`,
      );
      return null;
    }
    return this.enrol(entry, place);
  }

  private enrol({ cells, name: written }: Entry, { lat, lon }: Place): Member {
    if (this.members.length >= SURVEY_LIMITS.sites)
      failAt(cells.where, `the limit is ${SURVEY_LIMITS.sites} sites. Split the survey.`);
    const { at } = cells.row;
    const name = this.names.give(written);
    if (written === '') this.findings.note('sites without a name are given one', `${quoted(name)} (${at})`);
    else if (name !== written) {
      const topic = 'a node needs a name of its own, of at most 63 bytes and without "/", so these are renamed';
      this.findings.note(topic, `${quoted(written)} to ${quoted(name)} (${at})`);
    }
    const twin = this.members.find(({ site }) => site.lat === lat && site.lon === lon && (lat !== 0 || lon !== 0));
    if (twin)
      this.findings.note(
        'sites at one spot are taken as separate nodes',
        `${quoted(twin.site.name)} and ${quoted(name)} (${at})`,
      );
    const member = { site: { name, lat, lon, gateway: false, radios: [], blocked: [] }, at };
    this.members.push(member);
    if (written !== '')
      this.byName.set(written.toLowerCase(), [...(this.byName.get(written.toLowerCase()) ?? []), member]);
    return member;
  }
}
