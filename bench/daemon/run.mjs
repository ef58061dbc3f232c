// What an idle daemon costs: processor time, resident memory beside bare Node's, growth, and time to its first hello.
import { cpus } from 'node:os';
import { parseArgs } from 'node:util';
import { identityValues } from '../../dist/agent/config/identity.js';
import { RIGHT } from '../../dist/agent/identity/certificate.js';
import { Signer } from '../../dist/agent/identity/keys.js';
import { pemOf } from '../../dist/agent/settings/operator-key.js';
import { simulatedCredentials, simulatedOperator } from '../../dist/simulator/enrolment.js';
import { table } from '../../dist/text/terminal.js';
import * as lab from '../../test/system/lab/index.mjs';

const MOST_CPU_PERCENT = 0.5;
const MOST_TIMES_BARE = 1.6;
/** The heap breathes by about this much between collections. */
const MOST_GROWTH_MB = 2;
/** The mesh settles, and V8 gives back what the start and the first plans took. */
const SETTLE_SECONDS = 240;
const SAMPLES = 30;
const TICKS_PER_SECOND = 100;

const { values } = parseArgs({
  options: { seconds: { type: 'string', default: '300' }, routing: { type: 'string', default: 'frr' } },
});
const seconds = Number(values.seconds);
if (!(seconds >= SAMPLES)) throw new Error(`--seconds must be a number from ${SAMPLES} up.`);

/** Processor time includes that of the programs that it ran. */
async function usage(host, { pid }) {
  const stat = await host.readFile(`/proc/${pid}/stat`);
  const ticks = stat
    .slice(stat.lastIndexOf(')') + 2)
    .split(' ')
    .slice(11, 15);
  const kilobytes = /VmRSS:\s*(\d+)/.exec(await host.readFile(`/proc/${pid}/status`))[1];
  return { cpu: ticks.reduce((sum, each) => sum + Number(each), 0) / TICKS_PER_SECOND, mb: (kilobytes * 1024) / 1e6 };
}

async function timeToFirstHello(node) {
  await node.agent.kill('SIGKILL');
  const sent = "$(awk '/Udp6OutDatagrams/ { print $2 }' /proc/net/snmp6)";
  const watcher = node.spawn(`before=${sent}; echo ready; while [ ${sent} = $before ]; do sleep 0.02; done`);
  await lab.waitFor('the watcher', () => watcher.stdout);
  const start = performance.now();
  node.startAgent();
  await watcher.exited;
  return (performance.now() - start) / 1000;
}

/** Gives each node an identity, and the gateway the operator's key. */
async function enrol(mesh) {
  const key = simulatedOperator();
  const operator = new Signer(key.privateKey);
  for (const [index, node] of mesh.all.entries()) {
    const rights = node.name === 'gate' ? RIGHT.gateway | RIGHT.planner : 0;
    const grant = { id: index + 1, name: node.name, rights, since: 0 };
    const identity = identityValues(simulatedCredentials(operator, 'default', grant));
    await node.configure({ identity, mesh: { operator_key: operator.publicKey } });
  }
  await mesh.nodes.gate.writeFile(lab.OPERATOR_KEY, pemOf(key));
}

const mean = (numbers) => numbers.reduce((sum, each) => sum + each) / numbers.length;

const host = await lab.startHost();
try {
  const links = [
    ['gate', 'relay'],
    ['relay', 'house'],
    ['house', 'gate'],
  ];
  const mesh = await lab.wiredMesh(host, { links, gateways: ['gate'], routing: values.routing });
  await mesh.addLanClient('house');
  await enrol(mesh);
  const bare = host.spawn(['node', '-e', 'setInterval(() => {}, 1000)']);
  await mesh.start();
  await mesh.waitUntilConnected();
  await mesh.nodes.gate.rooftop('revoke', 'stolen', '--force', '--key', lab.OPERATOR_KEY);
  const { planner, nodes } = await mesh.nodes.gate.status();
  console.error(`Connected. Settling for ${SETTLE_SECONDS} s, and then measuring for ${seconds} s.`);
  await lab.sleep(SETTLE_SECONDS);

  const samples = [];
  const start = performance.now();
  for (let taken = 0; taken <= SAMPLES; taken++) {
    if (taken > 0) await lab.sleep(seconds / SAMPLES);
    samples.push(await Promise.all(mesh.all.map((node) => usage(host, node.agent))));
  }
  const elapsed = (performance.now() - start) / 1000;
  const bareMb = (await usage(host, bare)).mb;
  await mesh.pingAll();

  const rows = [['node', 'CPU %', 'peak MB', '× bare Node', 'growth MB', 'first hello s', '']];
  for (const [index, node] of mesh.all.entries()) {
    const own = samples.map((sample) => sample[index]);
    const sizes = own.map(({ mb }) => mb);
    const cpu = (100 * (own.at(-1).cpu - own[0].cpu)) / elapsed;
    const peak = Math.max(...sizes);
    const growth = mean(sizes.slice(-SAMPLES / 3)) - mean(sizes.slice(0, SAMPLES / 3));
    const met = cpu < MOST_CPU_PERCENT && peak <= MOST_TIMES_BARE * bareMb && growth <= MOST_GROWTH_MB;
    if (!met) process.exitCode = 1;
    const planned = nodes.find(({ id }) => id === planner)?.name === node.name;
    const figures = [cpu, peak, peak / bareMb, growth, await timeToFirstHello(node)].map((each) => each.toFixed(2));
    rows.push([node.name + (planned ? ' (planner)' : ''), ...figures, met ? 'ok' : 'over the budget']);
  }
  console.log(`${cpus()[0].model}, Node ${process.versions.node} (bare: ${bareMb.toFixed(1)} MB), ${values.routing}`);
  console.log(table(rows));
} finally {
  await host.close();
}
