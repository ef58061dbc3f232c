import type { Command } from 'commander';
import { readKeyFile } from '../agent/settings/key-file.js';
import type { OperatorKey } from '../agent/settings/operator-key.js';
import { signOrder, TRIAL_SECONDS, type Order } from '../agent/updates/order.js';
import { headline, phaseText, progressOf, type Progress } from '../agent/updates/progress.js';
import { parseWindow } from '../agent/updates/window.js';
import { readAt } from '../text/place.js';
import { printable, table } from '../text/terminal.js';
import { parseNumber } from '../text/values.js';
import { jsonText } from '../web/model/text.js';
import type { Intake } from '../web/status/update-route.js';
import { entranceOf, STALE_SECONDS, watchMesh, withTarget, type Target } from './entrance.js';
import { idsOf, refuseOlder, stagesFor } from './update/compose.js';
import { originFor, tell, upload } from './update/door.js';
import { readRelease } from './update/packages.js';

interface Publishing extends Target {
  key: string;
  test?: string[];
  skip?: string[];
  window?: string;
  trial: string;
  wait: string;
  dryRun?: boolean;
}

export function define(command: Command): void {
  withTarget(command.command('show', { isDefault: true }))
    .description("show each node's version, and how far a rollout has come")
    .action(async (target: Target) => print(progressOf(await entranceOf(target).snapshot()), target));
  withTarget(command.command('publish <package...>'))
    .description('sign a release and hand it to a node, from which it spreads')
    .requiredOption('--key <file>', "the operator's private key")
    .option('--test <node...>', 'the nodes that go first (default: one leaf)')
    .option('--skip <node...>', 'nodes that are to stay as they are')
    .option('--window <from-to>', "install only between these times on this machine's clock, such as 02:00-05:00")
    .option('--trial <seconds>', 'a node that is not back in the mesh this soon returns to the release before', '900')
    .option('--wait <seconds>', 'wait this long for the rollout to end, and fail if it does not', '0')
    .option('--dry-run', 'show the stages, and publish nothing')
    .action(publish);
  withTarget(command.command('cancel'))
    .description('stop a rollout; nodes that have the release keep it')
    .requiredOption('--key <file>', "the operator's private key")
    .action(cancel);
}

async function publish(files: string[], options: Publishing): Promise<void> {
  const trial = readAt('--trial', () => parseNumber(options.trial, { ...TRIAL_SECONDS, whole: true }));
  const wait = readAt('--wait', () => parseNumber(options.wait, { min: 0, max: 604_800 }));
  const now = new Date();
  const sinceMidnight = 3600 * now.getHours() + 60 * now.getMinutes() + now.getSeconds();
  const window =
    options.window === undefined ? null : readAt('--window', () => parseWindow(options.window!, sinceMidnight));
  const [key, packages, origin] = [readKeyFile(options.key), readRelease(files), originFor(options)];
  const snapshot = await entranceOf(options).snapshot();
  const skip = idsOf(snapshot, '--skip', options.skip);
  const stages = stagesFor(snapshot, idsOf(snapshot, '--test', options.test), skip);
  const before = await tell(origin, () => ({}));
  refuseOlder(packages, before.running);

  const names = stages.map((ids) => ids.map((id) => snapshot.nodes.find((node) => node.id === id)!.name));
  if (!options.json)
    console.log(table([['STAGE', 'NODES'], ...names.map((stage, index) => [index + 1, stage.join(', ')])]));
  if (options.dryRun) return options.json ? console.log(jsonText({ version: 1, stages: names }, 2)) : undefined;
  const terms = { domain: snapshot.domain, packages, stages, skip, window, trial };
  const intake = await handOver(origin, before, key, now, terms);
  const megabytes = Math.ceil(packages.reduce((sum, { size }) => sum + size, 0) / 1e6);
  if (!options.json) console.log(`\nSending ${megabytes} MB to ${origin}…`);
  await upload(origin, intake, new Map(packages.map(({ sha256 }, index) => [sha256, files[index]])));

  const { state } = await follow(options, intake.serial, wait);
  if (state === 'halted') throw new Error('The rollout has halted.');
  if (wait > 0 && state !== 'done') throw new Error(`The rollout has not ended after ${wait} s.`);
}

async function cancel(options: Target & { key: string }): Promise<void> {
  const [key, origin] = [readKeyFile(options.key), originFor(options)];
  const { domain } = await entranceOf(options).snapshot();
  const nothing = { domain, packages: [], stages: [], skip: [], window: null, trial: TRIAL_SECONDS.max };
  const { serial } = await handOver(origin, await tell(origin, () => ({})), key, new Date(), nothing);
  await follow(options, serial, 0);
}

/** Signs an order, and gives it to the node. */
function handOver(
  origin: string,
  before: Intake,
  key: OperatorKey,
  signed: Date,
  terms: Omit<Order, 'serial'>,
): Promise<Intake> {
  // The date puts it above earlier orders even if this node has missed them.
  const serial = Math.max(before.serial + 1, Math.floor(signed.getTime() / 1000));
  const order = signOrder({ ...terms, serial }, key).toString('base64');
  return tell(origin, () => ({ order, age: Math.max(0, Date.now() - signed.getTime()) / 1000 }));
}

/** Prints the rollout once it has ended, or after `wait` seconds. */
async function follow(target: Target, serial: number, wait: number): Promise<Progress> {
  const snapshot = await watchMesh(entranceOf(target), (snapshot) => {
    const progress = snapshot && progressOf(snapshot);
    return progress?.serial !== serial ? Math.max(wait, STALE_SECONDS) : progress.state === 'running' ? wait : 0;
  });
  if (!snapshot) throw new Error('The node took the order, but has stopped answering. Try "rooftop update" later.');
  const progress = progressOf(snapshot);
  print(progress, target);
  return progress;
}

function print(progress: Progress, { json }: Target): void {
  if (json) return console.log(jsonText({ version: 1, ...progress }, 2));
  const rows = progress.nodes.map((node) => [
    ...[node.online ? node.name : `${node.name} (lost)`, node.running],
    ...(progress.state === 'none' ? [] : [node.stage, phaseText(node), node.note ?? '']),
  ]);
  const headings = ['NODE', 'RUNS', ...(progress.state === 'none' ? [] : ['STAGE', 'STATE', ''])];
  console.log(`${printable(headline(progress))}\n\n${table([headings, ...rows])}`);
}
