#!/usr/bin/env node
import { readFileSync } from 'node:fs';
import { Command, CommanderError } from 'commander';
import { InputError, messageOf } from '../text/input-error.js';
import { printable } from '../text/terminal.js';

/** Each command is the file of that name, which exports `define(command)`. */
const COMMANDS: Record<string, string> = {
  init: 'start a network, or set this node up to join one',
  invite: 'make the join code for one node',
  revoke: 'shut a node out everywhere',
  identity: "list who belongs, change a node's rights or the operator's key",
  password: "set the password that opens set-up on this node's page",
  wifi: "show the name, passphrase and QR code of the house's Wi-Fi",
  run: 'run the agent in the foreground',
  status: 'ask the running agent how it is doing',
  doctor: 'check what goes wrong on a roof, and give the cure',
  aim: 'show a live signal meter for turning an antenna',
  scan: 'list the cells that a radio hears',
  check: 'validate a config and print the settings in effect',
  domain: "list a site's domains, or switch to another",
  graph: 'print the topology as a picture or an export',
  explain: 'say why a node has its uplink and channel',
  settings: 'sign and publish network-wide settings',
  update: 'roll a signed release out to every node, or show how far it has come',
  forget: 'stop listing a lost node that will not be back',
  snapshot: 'save the live network as a scenario',
  dashboard: "run the operator's dashboard",
  generate: 'make up a scenario of any size',
  sim: 'simulate a scenario or a survey',
  compare: 'simulate variants side by side',
};

async function main(): Promise<void> {
  if (parseInt(process.versions.node) < 20)
    throw new Error(`Rooftop needs Node.js 20 or later, and this is ${process.version}.`);
  const manifest = readFileSync(new URL('../../package.json', import.meta.url), 'utf8');
  const program = new Command('rooftop')
    .description('Rooftop wireless nodes that choose their own links, channels, addresses and routes.')
    .version((JSON.parse(manifest) as { version: string }).version)
    .exitOverride();
  const wanted = process.argv[process.argv[2] === 'help' ? 3 : 2];
  for (const [name, description] of Object.entries(COMMANDS)) {
    const command = program.command(name).description(description);
    // Only the wanted command is loaded, which keeps the others' libraries out of the daemon's memory.
    if (name === wanted) ((await import(`./${name}.js`)) as { define(command: Command): void }).define(command);
  }
  await program.parseAsync();
}

// A reader such as `head` may leave early.
process.stdout.on('error', (error: NodeJS.ErrnoException) => process.exit(error.code === 'EPIPE' ? 0 : 1));

try {
  await main();
} catch (error) {
  if (error instanceof CommanderError) {
    process.exitCode = error.exitCode === 0 ? 0 : 2;
  } else {
    console.error(`rooftop: ${messageOf(error).split('\n').map(printable).join('\n')}`);
    process.exitCode = error instanceof InputError ? 2 : 1;
  }
}
