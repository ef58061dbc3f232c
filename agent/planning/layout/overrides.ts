import { radioName } from '../../../modules/graph/tree.js';
import { allowsWidth } from '../../../modules/limits.js';
import { blockOf, type Width } from '../../../modules/radio-model.js';
import type { Site, SitePath } from '../../../modules/site.js';
import type { Overrides } from '../../topology/plan.js';
import { span } from './skeleton.js';

/** A site whose radios list only the channels left to them, and the paths that links may use. */
export interface Narrowed {
  site: Site;
  usable: SitePath[];
}

interface Restriction {
  title: string;
  /** Gives the narrower site, or the reason that there is none. */
  apply(narrowed: Narrowed): Narrowed | string;
}

/** The radios that `node` or `node/radio` names. */
function radiosNamed(site: Site, name: string): number[] {
  return site.nodes.flatMap((node) => {
    if (!name.startsWith(node.name)) return [];
    return node.radios.filter((radio) => name === node.name || name === radioName(site, radio));
  });
}

/** The paths between two named ends, or the reason that the names are no use. */
export function pathsBetween({ site, usable }: Narrowed, ends: [string, string]): SitePath[] | string {
  const [these, those] = ends.map((end) => radiosNamed(site, end));
  if (these.length === 0 || those.length === 0) {
    return `no node or radio in reach is called ${ends[these.length === 0 ? 0 : 1]}`;
  }
  const joins = (a: number, b: number): boolean => these.includes(a) && those.includes(b);
  return usable.filter(({ a, b }) => joins(a, b) || joins(b, a));
}

/** By radio: the width that its config asks for. */
export function wishesOf(site: Site, { widths = [] }: Overrides): Map<number, Width> {
  return new Map(
    widths.flatMap(({ radio, width }) => radiosNamed(site, radio).map((named) => [named, width] as const)),
  );
}

/** The site with the channels that a wide cell may cover. */
export function spectrumOf(site: Site, { channels }: Overrides): Site {
  return channels.length === 0
    ? site
    : withChannels({ site, usable: [] }, (channel) => channels.includes(channel)).site;
}

/** Applies the channel list, the pins, the widths and the blocks, but none that would leave a node with no way to the others. */
export function restrict(whole: Narrowed, overrides: Overrides, problems: string[]): Narrowed {
  const spectrum = spectrumOf(whole.site, overrides);
  const restrictions = [
    ...(overrides.channels.length > 0 ? [onlyChannels(overrides.channels)] : []),
    ...overrides.pins.map(pin),
    ...[...wishesOf(whole.site, overrides)].map((wish) => widen(spectrum, ...wish)),
    ...overrides.block.map(block),
  ];
  if (restrictions.length === 0) return whole;
  const before = span(whole.site, whole.usable).parts;
  const stranded = ({ site, usable }: Narrowed): string | null => {
    const { parts } = span(site, usable);
    if (parts.count <= before.count) return null;
    const home = site.nodes.findIndex(({ gateway }) => gateway);
    const lost = site.nodes.find((_, node) => before.together(node, home) && !parts.together(node, home));
    return `it would strand ${lost?.name ?? 'a node'}`;
  };
  const applyAll = (cautious: boolean): { narrowed: Narrowed; refusals: string[] } => {
    let narrowed = whole;
    const refusals: string[] = [];
    for (const { title, apply } of restrictions) {
      const next = apply(narrowed);
      const reason = typeof next === 'string' ? next : cautious ? stranded(next) : null;
      if (reason === null) narrowed = next as Narrowed;
      else refusals.push(`${title} is not applied: ${reason}.`);
    }
    return { narrowed, refusals };
  };
  const hopeful = applyAll(false);
  const { narrowed, refusals } = stranded(hopeful.narrowed) === null ? hopeful : applyAll(true);
  problems.push(...refusals);
  return narrowed;
}

function withChannels({ site, usable }: Narrowed, keep: (channel: number, radio: number) => boolean): Narrowed {
  const radios = site.radios.map((radio, index) => ({
    ...radio,
    channels: radio.channels.filter((channel) => keep(channel, index)),
  }));
  return { site: { ...site, radios }, usable };
}

function onlyChannels(channels: number[]): Restriction {
  return {
    title: `The channel list ${channels.join(', ')}`,
    apply: (narrowed) => withChannels(narrowed, (channel) => channels.includes(channel)),
  };
}

function pin({ radio: name, channel: pinned }: Overrides['pins'][number]): Restriction {
  return {
    title: `The pin of ${name} to channel ${pinned}`,
    apply(narrowed) {
      const named = radiosNamed(narrowed.site, name);
      if (named.length === 0) return `no radio in reach is called ${name}`;
      const able = named.filter((radio) => narrowed.site.radios[radio].channels.includes(pinned));
      if (able.length === 0) return 'the radio may not use that channel';
      return withChannels(narrowed, (channel, radio) => channel === pinned || !able.includes(radio));
    },
  };
}

/** Keeps a radio to one primary channel in each block of that width, so that wide cells do not half cover each other. */
function widen(spectrum: Site, radio: number, width: Width): Restriction {
  return {
    title: `The width of ${width} MHz for ${radioName(spectrum, radio)}`,
    apply(narrowed) {
      const wide = narrowed.site.radios[radio].channels.filter((one) =>
        allowsWidth(spectrum.radios[radio], one, width),
      );
      const firsts = wide.filter((channel) => wide.find((one) => blockOf(channel, width)!.includes(one)) === channel);
      const { site, usable } = withChannels(
        narrowed,
        (one, index) => index !== radio || wide.length === 0 || firsts.includes(one),
      );
      if (wide.length > 0) site.radios[radio].width = width;
      return { site, usable };
    },
  };
}

function block(ends: [string, string]): Restriction {
  return {
    title: `The block of ${ends.join(' <-> ')}`,
    apply(narrowed) {
      const blocked = pathsBetween(narrowed, ends);
      if (typeof blocked === 'string') return blocked;
      return { site: narrowed.site, usable: narrowed.usable.filter((path) => !blocked.includes(path)) };
    },
  };
}
