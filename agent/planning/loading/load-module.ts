import { existsSync, readFileSync, realpathSync, statSync } from 'node:fs';
import { createRequire } from 'node:module';
import { isAbsolute, join } from 'node:path';
import { pathToFileURL } from 'node:url';
import type { ModuleOptions } from '../../../modules/types.js';
import { InputError, messageOf } from '../../../text/input-error.js';
import type { ModuleChoice, ModuleKind } from '../../config/types.js';
import { placeOfError, placeOfSyntaxError } from './module-place.js';

/**
 * Finds a built-in module, a file or an npm package. What it offers is either the module, or a function that makes the
 * module from its options and throws on a bad one. The caller checks the module's shape.
 */
export async function loadModule<Module extends object>(
  kind: ModuleKind,
  choice: ModuleChoice,
  builtIn: Record<string, Module | ((options: ModuleOptions) => Module)>,
): Promise<Module> {
  const title = `The ${kind} module ${choice.name}`;
  const offer = Object.hasOwn(builtIn, choice.name)
    ? builtIn[choice.name]
    : await importDefault(kind, choice, Object.keys(builtIn));
  if (typeof offer === 'function') {
    try {
      return (await offer({ ...choice.options })) as Module;
    } catch (error) {
      // A plain Error is the module's word on an option. Any other kind is likely a slip in its code.
      const file = error instanceof Error && error.name !== 'Error' ? fileOf(choice) : null;
      const where = at(file && placeOfError(error, file));
      throw new InputError(`${title} refuses its options in [modules.${kind}]: ${messageOf(error)}${where}`);
    }
  }
  if (typeof offer !== 'object' || offer === null) {
    throw new InputError(`${title} exports no module. Its default export must be one, or a function that makes one.`);
  }
  const [option] = Object.keys(choice.options);
  if (option !== undefined) throw new InputError(`${title} takes no options. Remove ${option} from [modules.${kind}].`);
  return offer as Module;
}

/** The file of an outside module, as stack traces name it; null if there is none. */
export function fileOf({ name, from }: ModuleChoice): string | null {
  const file = isAbsolute(name) && statSync(name, { throwIfNoEntry: false })?.isFile() ? name : findPackage(name, from);
  return file !== null && existsSync(file) ? realpathSync(file) : file;
}

function at(place: string | null): string {
  return place ? ` (at ${place})` : '';
}

async function importDefault(kind: ModuleKind, choice: ModuleChoice, builtIn: string[]): Promise<unknown> {
  const { name, from } = choice;
  const file = fileOf(choice);
  if (file === null) {
    const missing = isAbsolute(name) ? 'there is no such file' : `no npm package of that name is installed in ${from}`;
    throw new InputError(
      `Cannot find the ${kind} module ${name}: ${missing}. ` +
        `Use ${builtIn.join(', ')}, a file such as ./mine.mjs, or an installed package.`,
    );
  }
  try {
    return ((await import(pathToFileURL(file).href)) as { default?: unknown }).default;
  } catch (error) {
    const cure = /\.[mc]?ts$/.test(file) ? ' Compile it to JavaScript first.' : '';
    const place = placeOfError(error, file) ?? (error instanceof SyntaxError ? placeOfSyntaxError(file) : null);
    throw new InputError(`Cannot load the ${kind} module ${name}: ${messageOf(error)}${at(place)}.${cure}`);
  }
}

function findPackage(name: string, from: string): string | null {
  const { resolve } = createRequire(join(from, 'package.json'));
  try {
    const file = resolve(name);
    return isAbsolute(file) ? file : null;
  } catch {
    // Node 20 resolves from another folder only as `require` would, which misses a package that is for `import` alone.
    const folder = resolve.paths(name)?.find((parent) => existsSync(join(parent, name, 'package.json')));
    const entry = folder && importEntry(join(folder, name, 'package.json'));
    return folder && entry ? join(folder, name, entry) : null;
  }
}

function importEntry(manifest: string): string | null {
  type Target = string | { [condition: string]: Target } | undefined;
  try {
    let target = (JSON.parse(readFileSync(manifest, 'utf8')) as { exports?: Target }).exports;
    while (typeof target === 'object') target = target['.'] ?? target.node ?? target.import ?? target.default;
    return target ?? null;
  } catch {
    return null;
  }
}
