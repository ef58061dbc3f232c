import { once } from 'node:events';
import { createSecureContext } from 'node:tls';
import type { Command } from 'commander';
import { invitationCode } from '../agent/config/join-code.js';
import { loadConfig } from '../agent/config/load.js';
import { readKeyFile } from '../agent/settings/key-file.js';
import { InputError, messageOf } from '../text/input-error.js';
import { readAt } from '../text/place.js';
import { readText } from '../text/read-text.js';
import { printable } from '../text/terminal.js';
import { parseNumber } from '../text/values.js';
import { startDashboard, type DashboardOptions } from '../web/dashboard/server.js';
import { defineUpkeep } from './dashboard/upkeep.js';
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
  defineUpkeep(command);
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
