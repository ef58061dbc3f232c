// Holds a command of the manual against what the program and package.json define, without running it.
import { existsSync } from 'node:fs';
import { Command } from 'commander';
import { isPlaceholder, wordsOf } from './commands.js';
import { CHECKOUT, read } from './pages.js';

const { scripts } = JSON.parse(read(`${CHECKOUT}/package.json`));
const inCheckout = (path) => existsSync(`${CHECKOUT}/${path}`);

/** The real definition of `rooftop NAME`, which parses its arguments and then does nothing. */
export async function definitionOf(name: string) {
  if (!/^[a-z]+$/.test(name) || name === 'main' || !inCheckout(`cli/${name}.ts`)) {
    throw new Error(`rooftop has no command "${name}"`);
  }
  const command = new Command(name).exitOverride().configureOutput({ writeOut() {}, writeErr() {} });
  (await import(/* @vite-ignore */ `${CHECKOUT}/dist/cli/${name}.js`)).define(command);
  disarm(command);
  return command;
}

function disarm(command) {
  command.action(() => {});
  for (const parameter of [...command.options, ...command.registeredArguments]) {
    const parse = parameter.parseArg;
    if (parse) parameter.parseArg = (text, before) => (isPlaceholder(text) ? (before ?? text) : parse(text, before));
  }
  command.commands.forEach(disarm);
}

/** Whether these words only name a command, as in "`rooftop domain switch` restarts the service". */
export async function isOnlyAName([name, ...rest]: string[]) {
  let command: Command | undefined = await definitionOf(name);
  for (const word of rest) command = command?.commands.find((each) => each.name() === word);
  return command !== undefined;
}

async function checkRooftop(words: string[], inline: boolean) {
  const [name, ...rest] = words;
  if (/^(--help|--version|help)$/.test(name) || isPlaceholder(name)) return;
  if (inline && (await isOnlyAName(words))) return;
  try {
    await (await definitionOf(name)).parseAsync(rest, { from: 'user' });
  } catch (error) {
    if (error.code !== 'commander.helpDisplayed') throw error;
  }
}

async function checkNpm([verb, ...rest]: string[], inline: boolean) {
  if (!['run', 'start', 'test'].includes(verb)) return;
  const [name, dashes, ...args] = (verb === 'run' ? rest : [verb, ...rest]).filter((word) => word !== '-s');
  if (name === undefined && inline) return;
  if (!Object.hasOwn(scripts, name)) throw new Error(`package.json has no script "${name}"`);
  if (dashes !== undefined && dashes !== '--') throw new Error('the arguments of a script go after "--"');
  await checkWords([...wordsOf(scripts[name]).at(-1)!, ...args], inline);
}

async function checkNode(words: string[]) {
  const at = words.findIndex((word) => /^[\w./-]+\.m?js$/.test(word));
  if (at < 0) return;
  const [file, ...args] = words.slice(at);
  if (file === 'dist/cli/main.js') return checkRooftop(args, false);
  // These scripts start work as they are loaded, so their flags are looked up in their text.
  const source = read(`${CHECKOUT}/${file}`);
  const flags = args.filter((word) => word.startsWith('--') && word !== '--help');
  const unknown = flags.find((flag) => !new RegExp(`['\`]${flag}\\b`).test(source));
  if (unknown) throw new Error(`${file} has no flag ${unknown}`);
}

async function checkWords([program, ...rest]: string[], inline: boolean) {
  const missing = rest.find((word) => /^(etc|test|bench)\//.test(word) && !isPlaceholder(word) && !inCheckout(word));
  if (missing) throw new Error(`there is no ${missing}`);
  if (program === 'npx') await checkWords(rest, inline);
  if (program === 'rooftop') await checkRooftop(rest, inline);
  if (program === 'npm') await checkNpm(rest, inline);
  if (program === 'node') await checkNode(rest);
}

/** Why a line cannot run as written, or null. */
export async function faultOf(line: string, inline = false) {
  try {
    for (const words of wordsOf(line)) await checkWords(words, inline);
    return null;
  } catch (error) {
    return `${line}: ${error.message}`;
  }
}
