import type { Command } from 'commander';
import { admissionOf, allowanceOf, restorationOf, type Rights } from '../agent/identity/members.js';
import type { Order } from '../agent/identity/operator.js';
import { readKeyFile } from '../agent/settings/key-file.js';
import type { OperatorKey } from '../agent/settings/operator-key.js';
import type { Snapshot } from '../agent/topology/snapshot.js';
import { InputError } from '../text/input-error.js';
import { entranceOf, withTarget } from './entrance.js';
import { migrate, nameBackup, replaceKey } from './identity/changeover.js';
import { deliver, withOrdering, type Ordering } from './identity/deliver.js';
import { show } from './identity/show.js';

type Make = (snapshot: Snapshot, key: OperatorKey, name: string, rights: Rights) => Order;

export function define(command: Command): void {
  const sub = (name: string, about: string): Command => command.command(name).description(about);
  withTarget(command.command('show', { isDefault: true }).description('list who belongs, and what each may do')).action(
    show,
  );
  withRights(withOrdering(sub('allow <name>', 'change whether a node may be a gateway, or plan'))).action(
    (name: string, options: Ordering & Rights) => {
      if (options.gateway === undefined && options.planner === undefined) {
        throw new InputError('Say what changes: --gateway, --no-gateway, --planner or --no-planner.');
      }
      return order(allowanceOf, 'has its new rights')(name, options);
    },
  );
  withRights(withOrdering(sub('admit <fingerprint>', 'let in a node that is waiting'))).action(
    order(admissionOf, 'is admitted'),
  );
  withOrdering(sub('restore <name>', 'lift a revocation')).action(order(restorationOf, 'is no longer revoked'));
  withOrdering(
    sub('migrate', 'give each node of a shared-key network its own identity'),
    "the operator's key; it is made if the file does not exist",
  )
    .option('--force', 'leave behind the nodes that cannot move')
    .action(migrate);
  withOrdering(sub('backup <file>', "make a key in that file, which can replace the operator's")).action(nameBackup);
  withOrdering(
    sub('replace-key <file>', "make a new operator's key in that file, and end the old"),
    "the operator's key, or the backup",
  )
    .option('--backup <file>', 'make a new backup key too')
    .action(replaceKey);
}

function withRights(command: Command): Command {
  return command
    .option('--gateway', 'let it share its Internet connection, and plan')
    .option('--no-gateway', 'do not')
    .option('--planner', 'let it plan')
    .option('--no-planner', 'do not');
}

function order(make: Make, says: string): (name: string, options: Ordering & Rights) => Promise<void> {
  return async (given, options) => {
    const [name, key, entrance] = [given.normalize('NFC'), readKeyFile(options.key), entranceOf(options)];
    const made = make(await entrance.snapshot(), key, name, options);
    await deliver(entrance, made, options, { says: `${name} ${says}.`, facts: { name } });
  };
}
