// Runs the manual's commands as written: those with `sudo` on a real node, and the others on a laptop in its house.
import { copyFileSync, mkdirSync, symlinkSync } from 'node:fs';
import { basename } from 'node:path';
import { isPlaceholder, manualPassages, wordsOf, type Passage } from '../../manual/commands.js';
import { isOnlyAName } from '../../manual/definitions.js';
import { takeLease, waitFor, wiredMesh } from '../lab/index.mjs';

/** The node's address in the manual's examples. */
const NODE_ADDRESS = '10.128.0.1';
/** What root may run on the node and leave it as it was. The rest needs radios, systemd or a node of its own. */
const ONLY_ASKS = /^rooftop (status|doctor|check|graph|explain|snapshot|domain list|identity$)\b/;
const PLAIN_TOOLS = ['cat', 'cp', 'curl', 'head', 'ip', 'ls', 'mkdir'];
/** By then a command has read its arguments and files. With WHOLE_MANUAL=1 each runs to its end. */
const PROCESSOR_SECONDS = process.env.WHOLE_MANUAL ? 'unlimited' : 2;
const OUT_OF_TIME = /CPU time limit exceeded/;

const needsRoot = (line) => line.startsWith('sudo ');

function canRun(line: string) {
  const hosts = [...line.matchAll(/https?:\/\/([^/:\s]+)/g)].map(([, host]) => host);
  const isAllowed = (words) =>
    needsRoot(line) ? ONLY_ASKS.test(words.join(' ')) : words[0] === 'rooftop' || PLAIN_TOOLS.includes(words[0]);
  return (
    hosts.every((host) => host === NODE_ADDRESS) &&
    wordsOf(line).every((words) => isAllowed(words) && !words.some(isPlaceholder))
  );
}

/** A passage runs up to its first line that cannot, since the later ones may depend on that. */
async function runnableLines({ lines, inline }: Passage) {
  const end = lines.findIndex((line) => !canRun(line));
  if (end >= 0) return lines.slice(0, end);
  const [, name, ...rest] = wordsOf(lines[0])[0];
  const isMention = inline && !needsRoot(lines[0]) && /^(?!help)\w/.test(name) && (await isOnlyAName([name, ...rest]));
  return isMention ? [] : lines;
}

/** The mesh that the manual speaks of, with `program` as the `rooftop` of its daemons and of the reader. */
async function startScene(machine, program: string, work: string) {
  mkdirSync(`${work}/bin`, { recursive: true });
  symlinkSync(program, `${work}/bin/rooftop`);
  const made = await machine.run([program, 'settings', 'keygen', `${work}/trusted.key`]);
  await machine.writeFile(`${work}/.curlrc`, 'fail\n');
  const mesh = await wiredMesh(machine, {
    links: [['ridge', 'shed', 'school']],
    gateways: ['ridge'],
    routing: 'native',
    config: { mesh: { operator_key: /[\da-f]{64}/.exec(made)![0] } },
  });
  const node = mesh.nodes.shed;
  const laptop = await mesh.addLanClient('shed');
  await mesh.addLanClient('school');
  await node.run(`ip address add ${NODE_ADDRESS}/32 dev lan0`);
  await node.configure({ web: { listen: NODE_ADDRESS } });
  for (const each of mesh.all) each.program = [program];
  await mesh.start();
  await mesh.waitUntilConnected();
  await mesh.waitFor('a lease', () => takeLease(laptop));
  await mesh.waitFor('doctor to find no problem', () => node.rooftop('doctor'));
  return { mesh, node, laptop, work };
}

/** A server counts as done once it listens. */
async function runLine({ node, laptop, work }, folder: string, line: string) {
  // The manual has the reader give the nodes this key by hand.
  const key = /--(?:operator-)?key (\S+)/.exec(line)?.[1];
  if (key) copyFileSync(`${work}/trusted.key`, `${folder}/${key}`);
  const setting = `cd ${folder}; export PATH=${work}/bin:$PATH HOME=${work}; ulimit -c 0; ulimit -St ${PROCESSOR_SECONDS}`;
  const script = `${setting}\n${line.replace(/^sudo /, '')}\nexit`;
  const shell = (needsRoot(line) ? node : laptop).spawn(['bash', '-o', 'pipefail', '-c', script]);
  shell.end();
  const isDone = async () => !shell.running || (await laptop.run('ss -Hltn')) !== '';
  await waitFor(`the end of ${line}`, isDone, { seconds: 1800, every: 0.2, explain: () => shell.output });
  if (shell.running) {
    await shell.killGroup();
    return 'serves';
  }
  if ((await shell.exited).code === 0) return 'done';
  return OUT_OF_TIME.test(shell.output) ? 'cut short' : `failed: ${shell.output.slice(-600)}`;
}

/** Gives each page an empty folder, and says how each of its commands that can run here has ended. */
async function runManual(machine, program: string, work: string) {
  const scene = await startScene(machine, program, work);
  const results: { page: string; line: string; outcome: string }[] = [];
  try {
    for (const [page, passages] of manualPassages()) {
      const folder = `${work}/${basename(page)}`;
      mkdirSync(folder);
      const unwritten: string[] = [];
      for (const line of new Set((await Promise.all(passages.map(runnableLines))).flat())) {
        const outputs = [...line.matchAll(/(?:--out|>) ([\w./-]+)/g)].map(([, path]) => path);
        const words = wordsOf(line).flat();
        const lacksInput = words.some((word) => unwritten.some((path) => `${word}/`.startsWith(`${path}/`)));
        const outcome = lacksInput ? 'left out' : await runLine(scene, folder, line);
        if (lacksInput || outcome === 'cut short') unwritten.push(...outputs);
        results.push({ page, line, outcome });
      }
    }
  } finally {
    await scene.mesh.stop();
  }
  return results;
}

export const MANUAL_OPTIONS = process.env.WHOLE_MANUAL ? { timeout: 3_600_000 } : {};

export async function checkManual(expect, machine, program: string, work: string) {
  const results = await runManual(machine, program, work);
  if (process.env.LAB_LOGS) console.log(results.map((result) => Object.values(result).join('  ')).join('\n'));
  expect(results.filter(({ outcome }) => outcome.startsWith('failed'))).toEqual([]);
  expect(results.filter(({ outcome }) => outcome === 'done').length).toBeGreaterThan(15);
}
