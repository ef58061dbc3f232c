import type { RadioView, Snapshot } from '../topology/snapshot.js';
import { peekSettings } from './document.js';
import { commonLimit, describeLimit } from './limits.js';
import { rolloutOf, undoneSettings } from './revision.js';
import { describeSshKey } from './ssh-keys.js';
import type { SettingsValues } from './types.js';

const LOCAL_HOST = /^(10|127|192\.168|172\.(1[6-9]|2\d|3[01]))\.[\d.]+$|^localhost$|\.(internal|lan|local|home\.arpa)$/;

/** What in valid settings looks like a slip, given the network as it is. */
export function cautionsFor(settings: SettingsValues, snapshot: Snapshot): string[] {
  const { channels, pins, block, prefer } = settings;
  const radios = new Map<string, RadioView>(
    snapshot.nodes.flatMap((node) => node.radios.map((radio) => [`${node.name}/${radio.name}`, radio] as const)),
  );
  const names = new Set(snapshot.nodes.map((node) => node.name));
  const allowed = (channel: number): boolean => channels.length === 0 || channels.includes(channel);
  const cautions = [...new Set([...pins.map((pin) => pin.radio), ...block.flat(), ...prefer.flat()])]
    .filter((end) => !names.has(end) && !radios.has(end))
    .map((end) => `No node or radio is called "${end}".`);
  for (const { node } of settings.houseLimits ?? []) {
    if (!names.has(node)) cautions.push(`No node is called "${node}", so its limit holds for nobody.`);
    else if (snapshot.nodes.some(({ name, house }) => name === node && house === null)) {
      cautions.push(`${node} runs an earlier release, which keeps to the limit per LAN instead of its own.`);
    }
  }
  for (const { radio, channel } of pins) {
    if (!allowed(channel)) cautions.push(`${radio} is pinned to channel ${channel}, which is not an allowed channel.`);
    else if (radios.get(radio)?.channels.includes(channel) === false) {
      cautions.push(`${radio} cannot use channel ${channel}.`);
    }
  }
  for (const link of block.filter((ends) => prefer.some((other) => ends.every((end) => other.includes(end))))) {
    cautions.push(`${link.join(' <-> ')} is both preferred and blocked.`);
  }
  const twice = pins.find(({ radio }, index) => pins.findIndex((pin) => pin.radio === radio) < index);
  if (twice) cautions.push(`${twice.radio} is pinned twice.`);
  const silenced = [...radios].filter(([, radio]) => radio.channels.length > 0 && !radio.channels.some(allowed));
  if (silenced.length > 0) {
    const others = silenced.length > 1 ? ` and ${silenced.length - 1} more` : '';
    cautions.push(`${silenced[0][0]}${others} can use none of the allowed channels.`);
  }
  const { undone = null, serial = 0 } = snapshot.settings ?? {};
  if (settings.sshKeys && undone !== null && undone > serial && !undoneSettings(snapshot, peekSettings)) {
    const keys = settings.sshKeys.map(describeSshKey).join(', ');
    cautions.push(`Settings ${undone} undid themselves, and may have withdrawn some of these SSH keys: ${keys}.`);
  }
  // What the operator has once published in spite of a caution does not hold up every later change.
  const accepted = publicWifiCautions(rolloutOf(snapshot).settings ?? {}, snapshot);
  return [...cautions, ...publicWifiCautions(settings, snapshot).filter((caution) => !accepted.includes(caution))];
}

function publicWifiCautions(settings: Partial<SettingsValues>, { nodes }: Snapshot): string[] {
  if (!settings.publicWifi) return [];
  const { name, limit, splash } = settings.publicWifi;
  const cautions: string[] = [];
  if (/^(on|yes|true|no|false|default)$/i.test(name)) {
    cautions.push(`Phones would list the public Wi-Fi as "${name}". Give it a name, or switch it off.`);
  }
  if (nodes.every(({ house = null }) => house === null)) {
    cautions.push('Every node runs an earlier release, which has no public Wi-Fi.');
  }
  const house = commonLimit({ lanLimit: null, ...settings });
  if ((['down', 'up'] as const).some((way) => (limit[way] ?? Infinity) > (house[way] ?? Infinity))) {
    cautions.push(
      `The limit per guest (${describeLimit(limit)}) is above that of a whole house (${describeLimit(house)}).`,
    );
  }
  const [markup] = /<\/[a-z]\w*>|<br ?\/?>|\\n/i.exec(splash?.text ?? '') ?? [];
  if (markup) cautions.push(`The splash page shows its text as it is typed, so guests would see "${markup}".`);
  const host = splash?.next ? new URL(splash.next).hostname : '';
  if (LOCAL_HOST.test(host)) cautions.push(`Guests reach only the Internet, so they cannot go on to ${host}.`);
  return cautions;
}
