// The dashboard's subcommands, which work on its database and serve nothing.
import { createWriteStream, existsSync } from 'node:fs';
import { open, rename, rm, type FileHandle } from 'node:fs/promises';
import { resolve } from 'node:path';
import { pipeline } from 'node:stream/promises';
import { Option, type Command } from 'commander';
import { InputError, messageOf } from '../../text/input-error.js';
import { printable } from '../../text/terminal.js';
import { findUser, listUsers, saveUser } from '../../web/dashboard/logins/users.js';
import { parseInput, userSchema } from '../../web/dashboard/schemas.js';
import { Database } from '../../web/dashboard/store/database.js';
import { findNetwork, listNetworks } from '../../web/dashboard/store/networks.js';
import { exportNetwork, importNetwork } from '../../web/dashboard/store/transfer.js';
import type { Role } from '../../web/dashboard/types.js';
import { hashPassword } from '../../web/logins/passwords.js';
import { askPassword } from '../../web/logins/prompt.js';

export function defineUpkeep(command: Command): void {
  const file = (): string => command.opts<{ db: string }>().db;
  command
    .command('user <name>')
    .description('add a user or set a password, which is read from standard input')
    .addOption(
      new Option('--role <role>', 'by default the first user is admin, others viewer').choices(['admin', 'viewer']),
    )
    .action(async (name: string, { role }: { role?: Role }) => {
      warnIfNew(file());
      // First, so that whoever stops at the warning, or gives a bad password, leaves no new database behind.
      const user = parseInput(userSchema, { name, role: role ?? 'viewer', password: await askPassword() });
      return withDatabase(file(), (db) => setUser(db, user.name, user.password, role));
    });
  command
    .command('export <network> <file>')
    .description("write a network's records and history to a .jsonl.gz file")
    .action((network: string, target: string) => {
      if (!existsSync(file())) throw new InputError(`There is no database at ${file()}. Check --db.`);
      return withDatabase(file(), (db) => exportTo(db, network, target));
    });
  command
    .command('import <file>')
    .description('add an exported network')
    .option('--name <name>', 'call it this instead')
    .action(async (source: string, { name }: { name?: string }) => {
      const handle = await open(source).catch((error: unknown) => {
        throw new InputError(`Cannot read the export: ${messageOf(error)}`);
      });
      warnIfNew(file());
      return withDatabase(file(), (db) => importFrom(db, handle, name)).finally(() => handle.close());
    });
}

/** A slip in the path would otherwise look like success, while the real dashboard stays as it was. */
function warnIfNew(file: string): void {
  if (existsSync(file)) return;
  const cure = 'If you meant a dashboard that is already set up, check --db.';
  console.error(printable(`There is no database at ${resolve(file)}, so this makes a new one. ${cure}`));
}

async function withDatabase(file: string, work: (db: Database) => Promise<string>): Promise<void> {
  const isNew = !existsSync(file);
  const db = Database.open(file);
  try {
    console.log(printable(await work(db)));
    if (isNew) console.log(printable(`Made the new database ${db.file}. No other dashboard has changed.`));
    db.checkpoint();
  } finally {
    db.close();
  }
}

async function setUser(db: Database, name: string, password: string, wanted: Role | undefined): Promise<string> {
  const role = wanted ?? findUser(db, name)?.role ?? (listUsers(db).length === 0 ? 'admin' : 'viewer');
  saveUser(db, name, role, await hashPassword(password));
  return `${name} can log in as ${role === 'admin' ? 'an administrator' : 'a viewer'}.`;
}

async function exportTo(db: Database, name: string, target: string): Promise<string> {
  const networks = listNetworks(db);
  const network = networks.find(({ config }) => config.name === name);
  if (!network) {
    const names = networks.map(({ config }) => `"${config.name}"`).join(', ');
    throw new InputError(`No network is called "${name}". The database holds ${names || 'none'}.`);
  }
  if (existsSync(target)) throw new InputError(`${target} already exists. Choose another file name.`);
  const partial = `${target}.${process.pid}.partial`;
  try {
    await pipeline(exportNetwork(db, network.id), createWriteStream(partial, { mode: 0o600, flush: true }));
    await rename(partial, target);
  } finally {
    await rm(partial, { force: true });
  }
  return `Wrote ${target}. It holds owners' details, so keep it private.`;
}

async function importFrom(db: Database, source: FileHandle, name: string | undefined): Promise<string> {
  const id = await importNetwork(db, source.createReadStream(), name);
  return `Imported "${findNetwork(db, id)?.config.name}". It is paused: check its addresses on the Admin page, and follow it.`;
}
