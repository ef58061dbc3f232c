import { Option, type Command } from 'commander';
import { cautionsFor } from '../agent/settings/cautions.js';
import { applyChanges, type Changes } from '../agent/settings/changes.js';
import { describeSettings } from '../agent/settings/describe.js';
import { createKeyFile, readKeyFile } from '../agent/settings/key-file.js';
import { logoOf } from '../agent/settings/public-wifi/logo.js';
import type { OperatorKey } from '../agent/settings/operator-key.js';
import { isNone } from '../agent/settings/public-wifi/changes.js';
import { MAX_LOGO_BYTES } from '../agent/settings/public-wifi/defaults.js';
import { revise, rolloutOf } from '../agent/settings/revision.js';
import type { Rollout } from '../agent/settings/types.js';
import { InputError } from '../text/input-error.js';
import { readAt } from '../text/place.js';
import { readBytes } from '../text/read-text.js';
import { table } from '../text/terminal.js';
import { parseNumber } from '../text/values.js';
import { sendWithLogo } from '../web/dashboard/follow/logo-client.js';
import { jsonText } from '../web/model/text.js';
import { entranceOf, STALE_SECONDS, watchMesh, withTarget, type Target } from './entrance.js';
import { originFor } from './update/door.js';

interface Publishing extends Target, Changes {
  key: string;
  wait: string;
  splashLogo?: string;
  force?: boolean;
  dryRun?: boolean;
}

export function define(command: Command): void {
  command
    .command('keygen <file>')
    .description('make an operator key, and print the line that nodes need')
    .action((file: string) => printPublicKey(createKeyFile(file)));
  command
    .command('public-key <file>')
    .description('print that line again')
    .action((file: string) => printPublicKey(readKeyFile(file)));
  withTarget(command.command('show', { isDefault: true }))
    .description('show the settings in force, and who has applied them')
    .action(async (target: Target) => print(rolloutOf(await entranceOf(target).snapshot()), target));
  withTarget(command.command('publish'))
    .description('change the settings, sign them and send them through the mesh')
    .requiredOption('--key <file>', "the operator's private key")
    .option('--channels <list>', 'the channels that plans may use, such as 1,6,36-48, or "any"')
    .option('--dns <list>', 'the DNS servers that LANs use, or "default"')
    .option('--lan-limit <Mbit/s>', 'the bandwidth limit of each LAN: one figure, DOWN/UP, or "none"')
    .option('--house-limit <node=Mbit/s...>', 'the same for one house; "default" takes its own limit away')
    .option('--pin <node/radio=channel...>', 'keep a radio on a channel')
    .option('--unpin <node/radio...>', 'remove a pin')
    .option('--prefer <ends...>', 'prefer the link between two ends, each NODE or NODE/RADIO')
    .option('--block <ends...>', 'keep plans off the link between two ends')
    .option('--forget <ends...>', 'stop preferring or blocking a link')
    .option('--ssh-key <file...>', 'let the keys in a .pub file log in as root, on the nodes that allow it')
    .option('--withdraw-ssh-key <key...>', 'withdraw a key, by its name, its ending or its .pub file, or "all"')
    .option('--public-wifi <name>', 'offer guests an open network of this name on every access radio, or "off"')
    .option('--guest-limit <Mbit/s>', 'the limit of each guest\'s device: one figure, DOWN/UP, or "none"; at first 5/1')
    .option('--splash <on|off>', 'hold guests at a page until they accept it; the options below switch it on too')
    .addOption(new Option('--splash-text <text>', "that page's plain text").conflicts('splashTextFile'))
    .option('--splash-text-file <file>', 'the same, from a file')
    .option('--splash-logo <file>', 'its logo: a PNG, JPEG, GIF or WebP file of at most 64 KiB, or "none"')
    .option('--splash-next <url>', 'the page that guests go on to, or "none"')
    .option('--splash-idle <minutes>', 'hold a guest again after so long without traffic, or "never"; at first 30')
    .option('--splash-session <minutes>', 'hold a guest again after so long in any case, or "never"; at first 720')
    .option('--splash-skip <mac...>', 'never hold these devices')
    .option('--splash-unskip <mac...>', 'take devices off that list, or "all"')
    .option('--reset', 'start from no settings, not from those in force')
    .option('--force', 'publish even what looks like a slip')
    .option('--dry-run', 'show what would be published')
    .option('--wait <seconds>', 'wait this long for every online node to apply them, and fail if some do not', '0')
    .action(publish);
}

async function publish(options: Publishing): Promise<void> {
  const wait = readAt('--wait', () => parseNumber(options.wait, { min: 0, max: 3600 }));
  const key = readKeyFile(options.key);
  const { logo, picture } = readLogo(options.splashLogo);
  const entrance = entranceOf(options);
  const snapshot = await entrance.snapshot();
  const { settings, document } = revise(snapshot, key, (inForce) => applyChanges(inForce, { ...options, logo }));
  const cautions = options.force ? [] : cautionsFor(settings, snapshot);
  if (cautions.length > 0)
    throw new InputError([...cautions, 'Nothing was published. Correct this, or add --force.'].join('\n'));
  if (options.dryRun) {
    const lines = [`Settings ${settings.serial} would be:`, table(describeSettings(settings))];
    return console.log(options.json ? jsonText({ version: 1, settings }, 2) : lines.join('\n'));
  }

  const send = (): Promise<unknown> => entrance.publish(document);
  await (picture ? sendWithLogo(originFor(options), picture, send) : send());
  if (!options.json) console.log(`Published settings ${settings.serial}.`);
  const behind = (rollout: Rollout): boolean =>
    rollout.nodes.some((node) => node.online && node.serial < settings.serial);
  const last = await watchMesh(entrance, (latest) => {
    const rollout = rolloutOf(latest ?? snapshot);
    if (!behind(rollout) || rollout.undone === settings.serial) return 0;
    return (rollout.settings?.serial ?? 0) < settings.serial ? Math.max(wait, STALE_SECONDS) : wait;
  });
  const rollout = rolloutOf(last ?? snapshot);
  print(rollout, options);
  if (rollout.undone === settings.serial) throw new Error('The settings cut nodes off, and undid themselves.');
  if (wait > 0 && behind(rollout)) throw new Error(`Not every online node has applied them after ${wait} s.`);
}

function readLogo(file: string | undefined): Pick<Changes, 'logo'> & { picture?: Buffer } {
  if (file === undefined) return {};
  if (isNone(file)) return { logo: null };
  const picture = readBytes(file, { maxBytes: MAX_LOGO_BYTES, what: 'logo' });
  return { logo: readAt(file, () => logoOf(picture)), picture };
}

function printPublicKey({ publicKey }: OperatorKey): void {
  console.error("Add this to [mesh] in every node's config. Keep the key file itself off the nodes.");
  console.log(`operator_key = ${Buffer.from(publicKey).toString('hex')}`);
}

function print(rollout: Rollout, { json }: Target): void {
  if (json) return console.log(jsonText({ version: 1, ...rollout }, 2));
  const { settings, undone, nodes } = rollout;
  if (undone !== null) console.log(`Settings ${undone} cut nodes off, and undid themselves.`);
  if (!settings) return console.log('No network-wide settings are in force.');
  const behind = nodes.filter((node) => !node.applied);
  console.log(`Settings ${settings.serial} are in force:\n${table(describeSettings(settings))}\n`);
  console.log(`Applied by ${nodes.length - behind.length} of ${nodes.length} nodes.`);
  const rows = behind.map(({ name, serial, online }) => [name, serial || null, online ? 'online' : 'lost']);
  if (rows.length > 0) console.log(table([['NOT YET', 'HAS', 'STATE'], ...rows]));
}
