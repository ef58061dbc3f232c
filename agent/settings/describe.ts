import { commonLimit, describeLimit } from './limits.js';
import { describeSshKey } from './ssh-keys.js';
import type { SettingsValues } from './types.js';

/** A label and a value for each setting, for a terminal or a page. */
export function describeSettings(settings: SettingsValues): [string, string][] {
  const links = (pairs: [string, string][]): string => pairs.map((ends) => ends.join(' <-> ')).join(', ') || 'none';
  const houses = (settings.houseLimits ?? []).map((limit) => `${limit.node}: ${describeLimit(limit)}`).join('; ');
  const keys = (settings.sshKeys ?? []).map(describeSshKey).join(', ');
  return [
    ['Allowed channels', settings.channels.join(', ') || 'any'],
    ['Pinned radios', settings.pins.map(({ radio, channel }) => `${radio} on ${channel}`).join(', ') || 'none'],
    ['Preferred links', links(settings.prefer)],
    ['Blocked links', links(settings.block)],
    ['DNS servers', settings.dns.join(', ') || 'default'],
    ['Limit per LAN', describeLimit(commonLimit(settings))],
    ...(houses ? [['Limits of single houses', houses] as [string, string]] : []),
    ...(keys ? [['SSH keys', keys] as [string, string]] : []),
  ];
}
