// The options of `rooftop settings publish`, applied to the settings in force.
import { InputError } from '../../text/input-error.js';
import { quoted, readAt } from '../../text/place.js';
import { splitList } from '../../text/values.js';
import { parseChannel, parseChannels } from '../config/radio-values.js';
import { commonLimit, NO_LIMIT } from './limits.js';
import { parseLimit } from './parse-limit.js';
import { changePublicWifi, type PublicWifiChanges } from './public-wifi/changes.js';
import { changeSshKeys, type SshChanges } from './ssh-changes.js';
import type { Limit, SettingsValues } from './types.js';
import { emptySettings } from './validate.js';

export interface Changes extends SshChanges, PublicWifiChanges {
  reset?: boolean;
  channels?: string;
  dns?: string;
  lanLimit?: string;
  /** Each is NODE=LIMIT. */
  houseLimit?: string[];
  /** Each is NODE/RADIO=CHANNEL. */
  pin?: string[];
  unpin?: string[];
  /** The ends of links, two by two. */
  prefer?: string[];
  block?: string[];
  forget?: string[];
}

type Link = [string, string];

export function applyChanges(inForce: SettingsValues, changes: Changes): SettingsValues {
  const settings = changes.reset ? emptySettings() : inForce;
  const read = <Value>(
    option: string,
    text: string | undefined,
    parse: (text: string) => Value,
    none: Value,
    kept: Value,
  ): Value => {
    if (text === undefined) return kept;
    return /^(any|none|default)$/i.test(text.trim()) ? none : readAt(option, () => parse(text.trim()));
  };
  const limit = read('--lan-limit', changes.lanLimit, parseLimit, NO_LIMIT, commonLimit(settings));
  const houseLimits = changeHouseLimits(settings, changes);
  const sshKeys = changeSshKeys(settings.sshKeys ?? [], changes);
  const publicWifi = changePublicWifi(settings.publicWifi, changes);
  return {
    channels: read('--channels', changes.channels, parseChannels, [], settings.channels),
    dns: read('--dns', changes.dns, splitList, [], settings.dns),
    lanLimit: limit.down,
    ...(limit.up !== limit.down && { lanLimitUp: limit.up }),
    ...(houseLimits.length > 0 && { houseLimits }),
    pins: changePins(settings, changes),
    ...changeLinks(settings, changes),
    ...(sshKeys.length > 0 && { sshKeys }),
    ...(publicWifi && { publicWifi }),
  };
}

function changeHouseLimits(settings: SettingsValues, { houseLimit = [] }: Changes): ({ node: string } & Limit)[] {
  const limits = new Map((settings.houseLimits ?? []).map((limit) => [limit.node, limit]));
  for (const text of houseLimit) {
    const [, node, limit] = /^(.+)=([^=]+)$/s.exec(text.normalize('NFC')) ?? [];
    if (!node) throw new InputError(`--house-limit: write NODE=DOWN/UP, such as shed=20/5, not ${quoted(text)}.`);
    if (!/^default$/i.test(limit.trim())) {
      limits.set(node, { node, ...readAt('--house-limit', () => parseLimit(limit.trim())) });
    } else if (!limits.delete(node)) {
      throw new InputError(`--house-limit: ${quoted(node)} has no limit of its own. See "rooftop settings show".`);
    }
  }
  return [...limits.values()];
}

function changePins(settings: SettingsValues, { pin = [], unpin = [] }: Changes): SettingsValues['pins'] {
  const pins = new Map(settings.pins.map(({ radio, channel }) => [radio, channel]));
  for (const radio of unpin) {
    if (!pins.delete(radio)) throw new InputError(`--unpin: "${radio}" is not pinned. See "rooftop settings show".`);
  }
  for (const text of pin) {
    const [, radio, channel] = /^(.+)=([^=]+)$/s.exec(text) ?? [];
    if (!radio) throw new InputError(`--pin: write NODE/RADIO=CHANNEL, such as shed/wlan0=6, not "${text}".`);
    pins.set(
      radio,
      readAt('--pin', () => parseChannel(channel)),
    );
  }
  return [...pins].map(([radio, channel]) => ({ radio, channel }));
}

function changeLinks(settings: SettingsValues, changes: Changes): Pick<SettingsValues, 'prefer' | 'block'> {
  const [prefer, block, forget] = (['prefer', 'block', 'forget'] as const).map((name) => pairsOf(name, changes[name]));
  const among = (links: Link[], link: Link): boolean => links.some((ends) => link.every((end) => ends.includes(end)));
  const unknown = forget.find((link) => !among([...settings.prefer, ...settings.block], link));
  if (unknown) throw new InputError(`--forget: ${unknown.join(' <-> ')} is neither preferred nor blocked.`);
  const untouched = (link: Link): boolean => !among([...prefer, ...block, ...forget], link);
  return {
    prefer: [...settings.prefer.filter(untouched), ...prefer],
    block: [...settings.block.filter(untouched), ...block],
  };
}

function pairsOf(option: string, ends: string[] = []): Link[] {
  if (ends.length % 2 !== 0)
    throw new InputError(`--${option} takes both ends of a link, as in --${option} shed ridge/wlan1.`);
  return Array.from({ length: ends.length / 2 }, (_, index) => [ends[2 * index], ends[2 * index + 1]]);
}
