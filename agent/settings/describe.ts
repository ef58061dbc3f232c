import { commonLimit, describeLimit } from './limits.js';
import { describeSshKey } from './ssh-keys.js';
import type { PublicWifi, SettingsValues } from './types.js';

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
    ...(settings.publicWifi ? describePublicWifi(settings.publicWifi) : []),
  ];
}

function describePublicWifi({ name, limit, splash }: PublicWifi): [string, string][] {
  const network: [string, string][] = [
    ['Public Wi-Fi', name],
    ['Limit per guest', describeLimit(limit)],
  ];
  if (!splash) return [...network, ['Splash page', 'off']];
  const { text, logo, next, idleMinutes, sessionMinutes, skip } = splash;
  return [
    ...network,
    ['Splash text', text.replace(/\n+/g, ' / ') || 'none'],
    ['Splash logo', logo ? `${logo.type}, SHA-256 ${logo.sha256.slice(0, 12)}…` : 'none'],
    ['Next page', next ?? 'none'],
    ['Idle time-out', describeMinutes(idleMinutes)],
    ['Forced time-out', describeMinutes(sessionMinutes)],
    ['Skip the page', skip.join(', ') || 'nobody'],
  ];
}

function describeMinutes(minutes: number | null): string {
  if (minutes === null) return 'never';
  if (minutes % 60 === 0) return `${minutes / 60} h`;
  return Number.isInteger(minutes) ? `${minutes} min` : `${+(minutes * 60).toFixed(2)} s`;
}
