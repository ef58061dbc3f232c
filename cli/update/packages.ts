// Reads the files that `npm run package` makes.
import { spawnSync } from 'node:child_process';
import { createHash } from 'node:crypto';
import { closeSync, openSync, readSync, statSync } from 'node:fs';
import { basename, resolve } from 'node:path';
import {
  LARGEST_PACKAGE,
  MOST_PACKAGES,
  PIECE_BYTES,
  pieceHash,
  type Build,
  type Package,
} from '../../agent/updates/order.js';
import { VERSION } from '../../agent/updates/version.js';
import { InputError, messageOf } from '../../text/input-error.js';

const CURE = 'Give a .deb or a .tar.gz from "npm run package", under the name that it was made with.';

export function readPiece(file: string, index: number): Buffer {
  const [descriptor, piece] = [openSync(file, 'r'), Buffer.alloc(PIECE_BYTES)];
  try {
    return piece.subarray(0, readSync(descriptor, piece, 0, PIECE_BYTES, index * PIECE_BYTES));
  } finally {
    closeSync(descriptor);
  }
}

/** In the order of `files`. */
export function readRelease(files: string[]): Package[] {
  if (files.length > MOST_PACKAGES)
    throw new InputError(`A release has at most ${MOST_PACKAGES} packages. Give only those that your nodes need.`);
  const packages = files.map(readPackage);
  const kinds = new Set(packages.map(({ format, arch }) => `${format} ${arch}`));
  if (kinds.size < packages.length)
    throw new InputError('Two packages have the same format and architecture. Give one of each.');
  const versions = [...new Set(packages.map(({ version }) => version.split('-')[0]))];
  if (versions.length > 1)
    throw new InputError(`The packages are of ${versions.join(' and ')}. Give those of one release.`);
  return packages;
}

function readPackage(file: string): Package {
  let size: number, first: Buffer;
  try {
    const found = statSync(file);
    if (!found.isFile()) throw new Error('it is not a file');
    [size, first] = [found.size, readPiece(file, 0)];
  } catch (error) {
    throw new InputError(`Cannot read ${file}: ${messageOf(error)}. ${CURE}`);
  }
  if (size > LARGEST_PACKAGE) throw new InputError(`${file} is larger than ${LARGEST_PACKAGE / 2 ** 20} MiB. ${CURE}`);
  const build = buildOf(file, first);
  if (!build) throw new InputError(`${file} is not a whole package of Rooftop. ${CURE}`);
  if (!VERSION.test(build.version))
    throw new InputError(`${file} has the version ${build.version}. Use numbers only, such as 0.2.0.`);
  const whole = createHash('sha256');
  const pieces = Array.from({ length: Math.ceil(size / PIECE_BYTES) }, (_, index) => {
    const piece = readPiece(file, index);
    whole.update(piece);
    return pieceHash(piece);
  });
  return { ...build, size, sha256: whole.digest('hex'), pieces };
}

/** Where this machine cannot look inside, the name must do: each node looks before it installs. */
function buildOf(file: string, first: Buffer): Build | null {
  const start = first.toString('latin1', 0, 21);
  if (start.startsWith('\x1f\x8b')) {
    const named = /^rooftop-(.+)-linux-([a-z0-9]+)\.tar\.gz$/.exec(basename(file));
    return named && { format: 'tar', arch: named[2], version: named[1] };
  }
  if (start !== '!<arch>\ndebian-binary') return null;
  const form = '${Package}_${Version}_${Architecture}.deb';
  const inside = spawnSync('dpkg-deb', ['-W', '--showformat', form, resolve(file)], { encoding: 'utf8' });
  const named = /^rooftop_(.+)_([a-z0-9]+)\.deb$/.exec(inside.error ? basename(file) : inside.stdout);
  return named && { format: 'deb', arch: named[2], version: named[1] };
}
