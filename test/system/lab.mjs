// `npm run lab -- SCENARIO`: runs a scenario with real daemons, and checks that every node reaches every other.
import { existsSync, mkdirSync, writeFileSync } from 'node:fs';
import { resolve } from 'node:path';
import { Command, InvalidArgumentError, Option } from 'commander';
import { readScenario } from '../../dist/simulator/scenario/read-scenario.js';
import { InputError } from '../../dist/text/input-error.js';
import * as lab from './lab/index.mjs';
import { installHint, missingPackages } from './lab/packages.mjs';
import { prompt } from './lab/prompt.mjs';
import { playScenario } from './lab/story.mjs';

const RADIO_PACKAGES = ['qemu-system-x86', 'busybox-static', 'kmod', 'wireless-regdb', 'iw'];
const PACKAGES_FOR = { frr: ['frr'], 'batman-adv': ['batctl'], wext: ['wireless-tools'], sae: ['wpasupplicant'] };

const say = (text) => console.log(`${(performance.now() / 1000).toFixed(0).padStart(4)} s  ${text}`);
/** npm runs scripts in the package's folder, but paths are meant from where it was typed. */
const typedPath = (path) => resolve(process.env.INIT_CWD ?? '.', path);

function addSetting(text, config) {
  const [, section, key, value] = /^([^=]+)\.([^.=]+)=(.*)$/.exec(text) ?? [];
  if (!section) throw new InvalidArgumentError('Write it as section.key=value.');
  return { ...config, [section]: { ...config[section], [key]: value } };
}

function positive(text) {
  if (!(Number(text) > 0)) throw new InvalidArgumentError('Give a number above 0.');
  return Number(text);
}

async function main(name, options) {
  const isExample = !existsSync(typedPath(name)) && existsSync(lab.exampleFile(name));
  const scenario = await readScenario(isExample ? lab.exampleFile(name) : typedPath(name));
  const { driver, routing, wired, set: config } = options;
  if (wired && routing === 'batman-adv') throw new InputError("batman-adv needs the VM's kernel: leave out --wired.");
  const extras = [routing, driver, config.mesh?.encryption].flatMap((choice) => PACKAGES_FOR[choice] ?? []);
  const missing = missingPackages([
    'iproute2',
    'iputils-ping',
    'nftables',
    ...(wired ? [] : RADIO_PACKAGES),
    ...extras,
  ]);
  if (missing.length > 0) throw new Error(installHint(missing));

  if (!wired) lab.checkFits(scenario);
  say(wired ? 'Making namespaces' : `Booting a VM with ${lab.radiosFor(scenario)} virtual radios`);
  const machine = await (wired
    ? lab.startHost()
    : lab.bootVm({ radios: lab.radiosFor(scenario), cores: lab.ALL_CORES }));
  try {
    const mesh = await lab.scenarioMesh(machine, wired ? lab.asWired(scenario) : scenario, { driver, routing, config });
    say(`Starting ${scenario.nodes.length} nodes, routed by ${routing}`);
    await playScenario(mesh, scenario, say);
    await check(mesh, options).catch((error) => {
      console.error(error.message);
      process.exitCode = 1;
    });
    if (options.out) await save(mesh, typedPath(options.out));
    if (options.keep) await prompt(mesh);
  } finally {
    await machine.close();
  }
}

async function check(mesh, { seconds, routing }) {
  const on = mesh.all.filter((node) => node.agent);
  const names = on.map((node) => node.name);
  await mesh.waitUntilConnected({ names, seconds });
  say('Every node pings every other');
  const snapshot = await lab.waitUntilSettled(mesh, on[0], { names, seconds });
  await mesh.waitUntilConnected({ names, seconds });
  say('The plan has settled');
  // Under batman-adv the kernel's next hop is always the destination.
  if (routing !== 'batman-adv' && snapshot.nodes.every(({ online }) => online) && on.some((node) => node.outside)) {
    await lab.waitForNextHops(mesh, async () => lab.plannedUplinks(await on[0].snapshot()));
    say("The kernel's next hops are the planned uplinks");
  }
  const hops = await mesh.nextHops();
  const row = ({ name, address, radios }) => ({
    address,
    'next hop in the kernel': hops[name] ? `${hops[name].radio} to ${hops[name].to}` : '',
    radios: radios.map((radio) => [radio.name, radio.cell, radio.channel].filter(Boolean).join(' ')).join(', '),
  });
  console.table(Object.fromEntries(snapshot.nodes.filter((node) => node.online).map((node) => [node.name, row(node)])));
}

async function save(mesh, dir) {
  mkdirSync(dir, { recursive: true });
  for (const node of mesh.all) writeFileSync(`${dir}/${encodeURIComponent(node.name)}.log`, node.log);
  const observer = mesh.all.find((node) => node.agent?.running);
  if (observer) writeFileSync(`${dir}/topology.svg`, await observer.rooftop('graph', '--format', 'svg'));
  say(`The logs and the picture are in ${dir}`);
}

await new Command('npm run lab --')
  .description("Runs a scenario with real daemons on virtual radios, in a VM with Debian's kernel.")
  .argument('<scenario>', 'a scenario or survey file, or the name of one in etc/scenarios')
  .addOption(
    new Option('--driver <name>', '802.11s over nl80211, or ad-hoc over wireless extensions')
      .choices(['nl80211', 'wext'])
      .default('nl80211'),
  )
  .addOption(
    new Option('--routing <name>', 'the routing module').choices(['frr', 'native', 'batman-adv']).default('frr'),
  )
  .option('--wired', 'use cables for paths, and no VM: quicker, and needs root')
  .option('--set <section.key=value>', "a setting for every node's config; may be repeated", addSetting, {})
  .option('--seconds <n>', 'how long to wait for the mesh', positive, 300)
  .option('--out <dir>', 'save the logs and the picture')
  .option('--keep', 'stay up, and take commands for the nodes')
  .showHelpAfterError()
  .exitOverride((error) => process.exit(error.exitCode === 0 ? 0 : 2))
  .action(main)
  .parseAsync()
  .catch((error) => {
    console.error(`lab: ${error.message}`);
    process.exitCode = error instanceof InputError ? 2 : 1;
  });
