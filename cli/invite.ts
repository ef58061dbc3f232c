import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { Option, type Command } from 'commander';
import { invitationCode } from '../agent/config/join-code.js';
import { loadConfig } from '../agent/config/load.js';
import type { Config } from '../agent/config/types.js';
import { NoAgentError } from '../agent/daemon/control/client.js';
import { RIGHT } from '../agent/identity/certificate.js';
import { hexOf } from '../agent/identity/keys.js';
import { bitsOf, invitationFor, type Rights } from '../agent/identity/members.js';
import { identityOf, type Known } from '../agent/identity/operator.js';
import { parseIdentities } from '../agent/identity/stored.js';
import { readKeyFile } from '../agent/settings/key-file.js';
import { InputError } from '../text/input-error.js';
import { readAt } from '../text/place.js';
import { printable } from '../text/terminal.js';
import { parseName } from '../text/values.js';
import { jsonText } from '../web/model/text.js';
import { entranceOf, withTarget, type Target } from './entrance.js';
import { printQr } from './init/qr.js';

interface Options extends Target, Rights {
  key: string;
  qr?: boolean;
}

export function define(command: Command): void {
  withTarget(
    command.argument('<name>', "the new node's name").requiredOption('--key <file>', "the operator's private key"),
  )
    .option('--gateway', 'let it share its Internet connection, and plan')
    .option('--planner', 'let it plan')
    .option('--no-planner', 'do not')
    .addOption(new Option('--qr', 'draw the join code as a QR code too (default: on a terminal)').conflicts('json'))
    .option('--no-qr', 'do not')
    .action(invite);
}

async function invite(wanted: string, options: Options): Promise<void> {
  const name = readAt('the name', () => parseName(wanted));
  const [key, config] = [readKeyFile(options.key), loadConfig(options.config)];
  const { domain } = config.mesh;
  const answer = await entranceOf(options)
    .snapshot()
    .catch((error: unknown) => (error instanceof NoAgentError ? null : Promise.reject(error)));
  if (answer && answer.domain !== domain && options.node !== undefined) {
    throw new InputError(`That node is in network ${answer.domain}, and ${options.config} is for ${domain}.`);
  }
  // The agent on this machine may not have been restarted since `init`.
  const snapshot = answer?.domain === domain ? answer : null;
  const known = snapshot ? identityOf(snapshot) : knownOnDisk(config);
  const invitation = invitationFor(
    { ...known, domain, ids: snapshot?.nodes.map(({ id }) => id) ?? [] },
    key,
    name,
    options,
  );
  const code = invitationCode(config, invitation, key.publicKey);
  if (snapshot?.nodes.some((node) => node.name === name)) {
    console.error(
      printable(
        `warning: there is a node called ${name}. If this one replaces it, revoke it, and then make the code again.`,
      ),
    );
  }
  const [gateway, planner] = [RIGHT.gateway, RIGHT.planner].map((right) => (bitsOf(options) & right) !== 0);
  if (options.json) return console.log(jsonText({ version: 1, name, domain, gateway, planner, code }));
  console.error(
    printable(`On ${name}, run "sudo rooftop init --join" and paste this. Keep it secret: it lets one node in.`),
  );
  console.log(code);
  if (options.qr ?? process.stdout.isTTY) printQr(code);
}

/** For a node whose agent is not running, as on the day that a network begins. */
function knownOnDisk({ node, mesh, identity }: Config): Known {
  let charter: string | null = null;
  try {
    const all = parseIdentities(readFileSync(join(node.stateDir, 'identity.json'), 'utf8'));
    charter = all.find(({ domain }) => domain === mesh.domain)?.charter ?? null;
  } catch {
    // It has had no order yet.
  }
  return {
    enforced: identity !== null || charter !== null,
    operatorKey: mesh.operatorKey && hexOf(mesh.operatorKey),
    charter,
  };
}
