// What the command line and the dashboard both do to change the settings that a snapshot reports.
import { InputError } from '../../text/input-error.js';
import type { Snapshot } from '../topology/snapshot.js';
import { openSettings, peekSettings, signSettings } from './document.js';
import type { OperatorKey } from './operator-key.js';
import type { NetworkSettings, Rollout, SettingsValues } from './types.js';
import { emptySettings, validateSettings } from './validate.js';

/** A serial that nobody signed is believed only this far ahead, or one lying node could use all serials up. */
const MAX_SERIAL_LEAP = 10_000;

export interface Revision {
  settings: NetworkSettings;
  /** Base64. */
  document: string;
}

export function rolloutOf(snapshot: Snapshot): Rollout {
  const inForce = snapshot.settings && peekSettings(Buffer.from(snapshot.settings.document, 'base64'));
  const serial = snapshot.settings?.serial ?? 0;
  return {
    settings: inForce && withKeysOf(undoneSettings(snapshot, peekSettings), inForce),
    undone: snapshot.settings?.undone ?? null,
    nodes: snapshot.nodes.map(({ id, name, online, settingsSerial }) => ({
      id,
      name,
      online,
      serial: settingsSerial,
      applied: settingsSerial === serial,
    })),
  };
}

/** Signs what `change` makes of the settings in force. Those are checked first, since they came from a node. */
export function revise(snapshot: Snapshot, key: OperatorKey, change: (inForce: SettingsValues) => object): Revision {
  const inForce = verifiedSettings(snapshot, key);
  const signed = inForce?.serial ?? 0;
  const claimed = [snapshot.settings?.undone ?? 0, ...snapshot.nodes.map((node) => node.settingsSerial)];
  const serial = Math.max(signed, ...claimed.filter((claim) => claim <= signed + MAX_SERIAL_LEAP)) + 1;
  const undone = undoneSettings(snapshot, (document) => verified(document, key, snapshot));
  const settings = validateSettings({ ...change(withKeysOf(undone, inForce ?? emptySettings())), serial });
  return { settings, document: signSettings(settings, key.privateKey, snapshot.domain).toString('base64') };
}

/** The newest settings, if they undid themselves and the node shows them. */
export function undoneSettings(
  snapshot: Snapshot,
  open: (document: Buffer) => NetworkSettings | null,
): NetworkSettings | null {
  const { undone, undoneDocument } = snapshot.settings ?? {};
  const settings = typeof undoneDocument === 'string' ? open(Buffer.from(undoneDocument, 'base64')) : null;
  return settings && settings.serial === undone && undone >= (snapshot.settings?.serial ?? 0) ? settings : null;
}

/** SSH keys are never undone. */
function withKeysOf<Settings extends SettingsValues>(undone: NetworkSettings | null, settings: Settings): Settings {
  return undone ? { ...settings, sshKeys: undone.sshKeys } : settings;
}

function verifiedSettings(snapshot: Snapshot, key: OperatorKey): NetworkSettings | null {
  // When the very first document is undone, nothing is in force.
  if (!snapshot.settings?.serial) return null;
  return verified(Buffer.from(snapshot.settings.document, 'base64'), key, snapshot);
}

function verified(document: Buffer, key: OperatorKey, { domain }: Snapshot): NetworkSettings {
  const settings = openSettings(document, key.publicKey, domain);
  if (settings) return settings;
  throw new InputError(
    "The settings in force were not signed with this key. Use the key whose public half is the nodes' operator_key.",
  );
}
