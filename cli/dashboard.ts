import { once } from 'node:events';
import { createWriteStream, existsSync } from 'node:fs';
import { open, rename, rm, type FileHandle } from 'node:fs/promises';
import { resolve } from 'node:path';
import { pipeline } from 'node:stream/promises';
import { createSecureContext } from 'node:tls';
import { Option, type Command } from 'commander';
import { invitationCode } from '../agent/config/join-code.js';
import { loadConfig } from '../agent/config/load.js';
import { readKeyFile } from '../agent/settings/key-file.js';
import { InputError, messageOf } from '../text/input-error.js';
import { readAt } from '../text/place.js';
import { readText } from '../text/read-text.js';
import { printable } from '../text/terminal.js';
import { parseNumber } from '../text/values.js';
import { hashPassword } from '../web/logins/passwords.js';
import { askPassword } from '../web/logins/prompt.js';
import { findUser, listUsers, saveUser } from '../web/dashboard/logins/users.js';
import { parseInput, userSchema } from '../web/dashboard/schemas.js';
import { startDashboard, type DashboardOptions } from '../web/dashboard/server.js';
import { Database } from '../web/dashboard/store/database.js';
import { findNetwork, listNetworks } from '../web/dashboard/store/networks.js';
import { exportNetwork, importNetwork } from '../web/dashboard/store/transfer.js';
import type { Role } from '../web/dashboard/types.js';
import { codeOf } from './init/compose.js';

interface Options {
  db: string;
  listen: string;
  poll: string;
  operatorKey?: string;
  config?: string;
  tiles?: string;
  tlsCert?: string;
  tlsKey?: string;
}

export function define(command: Command): void {
  command
    .requiredOption('--db <file>', 'the SQLite database, which is made if it does not exist')
    .option('--listen <host:port>', 'where to serve', '127.0.0.1:8090')
    .option('--operator-key <file>', 'the private key that signs settings, join codes and revocations')
    .option('--config <file>', "a node's config, from which administrators may then get join codes")
    .option('--poll <seconds>', 'how often each network is read', '30')
    .option('--tiles <url>', 'a URL template for map tiles')
    .option('--tls-cert <file>', 'serve HTTPS with this certificate')
    .option('--tls-key <file>', "the certificate's private key")
    .configureHelp({ showGlobalOptions: true })
    .action(serve);
  const file = (): string => command.opts<Options>().db;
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

async function serve(options: Options): Promise<void> {
  const [, bracketed, plain, port] = /^(?:\[([\da-f:.]+)\]|([\w.-]+)):(\d{1,5})$/i.exec(options.listen) ?? [];
  if (!port || Number(port) > 65_535) {
    throw new InputError(
      `--listen "${options.listen}" is not HOST:PORT. Write, for example, 127.0.0.1:8090 or [::]:8090.`,
    );
  }
  if (options.tiles !== undefined && !/^https?:\/\/(?=.*\{z\})(?=.*\{x\})(?=.*\{-?y\})/.test(options.tiles)) {
    throw new InputError('--tiles is not a URL template. Write it as https://HOST/{z}/{x}/{y}.png.');
  }
  const dashboard = await startDashboard({
    file: options.db,
    host: bracketed ?? plain,
    port: Number(port),
    pollSeconds: readAt('--poll', () => parseNumber(options.poll, { min: 1, max: 300, whole: true })),
    operatorKey: options.operatorKey === undefined ? undefined : readKeyFile(options.operatorKey),
    joining: options.config === undefined ? undefined : joiningOf(options.config),
    tiles: options.tiles,
    tls: readTls(options),
    log: (message) => console.error(printable(message)),
  });
  const stopped = Promise.race([once(process, 'SIGINT'), once(process, 'SIGTERM')]);
  console.log(`The dashboard is at ${dashboard.url}`);
  if (dashboard.setupCode) console.log(`Make the first administrator at ${dashboard.url}#setup=${dashboard.setupCode}`);
  await stopped;
  await dashboard.close();
}

/** The config is read anew each time, since its key may be changed while the dashboard runs. */
function joiningOf(file: string): DashboardOptions['joining'] {
  loadConfig(file);
  return () => {
    const config = loadConfig(file);
    return {
      domain: config.mesh.domain,
      code: codeOf(config),
      codeFor: (...signed) => invitationCode(config, ...signed),
    };
  };
}

function readTls({ tlsCert, tlsKey }: Options): DashboardOptions['tls'] {
  if (tlsCert === undefined && tlsKey === undefined) return undefined;
  if (tlsCert === undefined || tlsKey === undefined) throw new InputError('Give both --tls-cert and --tls-key.');
  const tls = {
    cert: readText(tlsCert, { maxBytes: 2 ** 20, what: 'certificate' }),
    key: readText(tlsKey, { maxBytes: 2 ** 20, what: 'TLS key' }),
  };
  try {
    createSecureContext(tls);
  } catch (error) {
    throw new InputError(`Cannot serve HTTPS: ${messageOf(error)}. Give a certificate and its own key, both in PEM.`);
  }
  return tls;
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
