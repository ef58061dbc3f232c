import { existsSync } from 'node:fs';
import {
  backupNaming,
  migrationOf,
  obstaclesTo,
  replacementOf,
  rightsAfterMigration,
} from '../../agent/identity/changeover.js';
import { identityOf } from '../../agent/identity/operator.js';
import { openSettings, signSettings } from '../../agent/settings/document.js';
import { readKeyFile } from '../../agent/settings/key-file.js';
import { generateOperatorKey, type OperatorKey } from '../../agent/settings/operator-key.js';
import type { Snapshot } from '../../agent/topology/snapshot.js';
import { readAt } from '../../text/place.js';
import { printable } from '../../text/terminal.js';
import { entranceOf } from '../entrance.js';
import { deliver, type Ordering } from './deliver.js';
import { freeKeyFile, keepingAdvice, withKeyFiles } from './key-files.js';

const tell = (line: string): void => console.error(printable(line));

export async function migrate(options: Ordering & { force?: boolean }): Promise<void> {
  const isNew = !existsSync(options.key);
  const key = isNew ? newKeyFor(options.key) : readKeyFile(options.key);
  const entrance = entranceOf(options);
  const snapshot = await entrance.snapshot();
  const order = migrationOf(snapshot, key);
  const obstacles = obstaclesTo(snapshot, key);
  const reasons = obstacles.map(({ name, why }) => `${name} cannot move yet: ${why}.`);
  if (reasons.length > 0 && !options.force) {
    throw new Error([...reasons, 'Nothing has changed. With --force, those nodes would be shut out.'].join('\n'));
  }
  for (const reason of reasons) tell(`warning: ${reason}`);
  const moving = snapshot.nodes.filter(({ identity }) => identity);
  const those = (right?: 'gateway' | 'planner'): string[] =>
    moving.filter((node) => !right || rightsAfterMigration(snapshot, node)[right]).map(({ name }) => name);
  const facts = { members: those(), gateways: those('gateway'), planners: those('planner'), obstacles };
  const says = `these nodes belong: ${facts.members.join(', ')}. Gateways: ${facts.gateways.join(', ') || 'none'}. Planners: ${facts.planners.join(', ')}.`;
  if (isNew && !options.dryRun) {
    await saveKeys([[options.key, key]]);
    tell(keepingAdvice(options.key));
  }
  await deliver(entrance, order, options, { says: `From now on only ${says}`, facts });
}

export async function nameBackup(file: string, options: Ordering): Promise<void> {
  const [backup, entrance] = [newKeyFor(file), entranceOf(options)];
  const order = backupNaming(await entrance.snapshot(), readKeyFile(options.key), backup);
  if (!options.dryRun) await saveKeys([[file, backup]]);
  const says = `The backup key is in ${file}. Keep it apart from the operator's, on no computer that is online.`;
  await deliver(entrance, order, options, { says });
}

export async function replaceKey(file: string, options: Ordering & { backup?: string }): Promise<void> {
  const [old, entrance] = [readKeyFile(options.key), entranceOf(options)];
  const fresh = newKeyFor(file);
  const backup = options.backup === undefined ? undefined : newKeyFor(options.backup, file);
  const snapshot = await entrance.snapshot();
  const order = replacementOf(snapshot, old, fresh, backup);
  const settings = settingsUnder(snapshot, fresh);
  if (!options.dryRun) {
    const keys: [string, OperatorKey][] = [[file, fresh]];
    if (backup) keys.push([options.backup!, backup]);
    await saveKeys(keys);
    tell(keepingAdvice(file));
  }
  const members = snapshot.nodes.map(({ name }) => name);
  const says = `The old key and its unused join codes count for nothing. These nodes stay: ${members.join(', ')}.`;
  const publish = async (document: string): Promise<void> => {
    await entrance.publish(document);
    if (settings) await entrance.publish(settings);
  };
  await deliver({ ...entrance, publish }, order, options, { says, facts: { members } });
}

/** Checks first that it can be saved in `file`, which must differ from `taken`. */
function newKeyFor(file: string, taken?: string): OperatorKey {
  readAt('the new key', () => freeKeyFile(file, taken));
  return generateOperatorKey();
}

/** A key stays even if its order seems to fail, since the order may have got through. */
function saveKeys(keys: [string, OperatorKey][]): Promise<void> {
  return withKeyFiles(keys, () => {});
}

/** The settings in force, signed anew. A thief may have put an SSH key among them. */
function settingsUnder(snapshot: Snapshot, key: OperatorKey): string | null {
  const { settings: held, domain } = snapshot;
  const signer = Buffer.from(identityOf(snapshot).operatorKey ?? '', 'hex');
  const settings = held && openSettings(Buffer.from(held.document, 'base64'), signer, domain);
  if (!settings) return null;
  if (settings.sshKeys)
    tell('warning: all SSH keys are withdrawn. Publish your own again with "rooftop settings publish".');
  // A thief may have used the serials up. Under a new key, any will do.
  const serial = (Math.max(settings.serial, held.undone ?? 0) % 2 ** 20) + 1;
  return signSettings({ ...settings, sshKeys: undefined, serial }, key.privateKey, domain).toString('base64');
}
