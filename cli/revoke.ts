import type { Command } from 'commander';
import { revocationOf } from '../agent/identity/members.js';
import { readKeyFile } from '../agent/settings/key-file.js';
import { readAt } from '../text/place.js';
import { printable } from '../text/terminal.js';
import { parseBoolean, parseName } from '../text/values.js';
import { entranceOf } from './entrance.js';
import { deliver, withOrdering, type Ordering } from './identity/deliver.js';
import { prompt } from './init/prompt.js';

export function define(command: Command): void {
  withOrdering(command.argument('<name>', "the node's name, or its id"))
    .option('--force', 'ask nothing, and take a name that the mesh does not know')
    .action(revoke);
}

async function revoke(wanted: string, options: Ordering & { force?: boolean }): Promise<void> {
  const given = readAt('the name', () => parseName(wanted));
  const [key, entrance] = [readKeyFile(options.key), entranceOf(options)];
  const { order, name, cutOff, warnings } = revocationOf(await entrance.snapshot(), key, given, options.force);
  for (const warning of warnings) console.error(`warning: ${printable(warning)}`);
  const asks = warnings.length > 0 && process.stdin.isTTY && !options.force && !options.dryRun;
  if (asks && !(await prompt(`Revoke ${printable(name)} all the same?`, 'no', parseBoolean))) {
    throw new Error('nothing was revoked');
  }
  const says = `${name} is revoked. "rooftop identity restore" undoes that.`;
  await deliver(entrance, order, options, { says, facts: { name, cutOff } });
}
