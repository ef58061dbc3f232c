import { closeSync, openSync, readFileSync, readSync, readdirSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { gunzipSync } from 'node:zlib';
import { unzipSync } from 'fflate';
import { InputError, messageOf } from '../../text/input-error.js';
import { failAt } from '../../text/place.js';

/** A terrain file, on disk or in an archive. */
export interface TerrainFile {
  name: string;
  kind: 'hgt' | 'tiff';
  /** Unpacked. */
  bytes: number;
  /** Whether `name` is a path, from which parts can be read. */
  onDisk: boolean;
  read(): Uint8Array;
}

const MOST_FOLDERS_DEEP = 3;
/** An archive, and each file in it, is held in memory whole. */
const MOST_PACKED_BYTES = 2 ** 29;
const KNOWN = /\.(hgt|tiff?|zip|hgt\.gz)$/i;
const CURE = 'Give SRTM tiles (.hgt, .hgt.zip or .hgt.gz) or GeoTIFF files (.tif), or a folder of them.';
/** A Mac leaves a `._NAME` beside each file. */
const HIDDEN = /(^|\/)\.[^/]*$/;
/** The masks and pictures that come in one download with the heights of ASTER, ALOS and Copernicus. */
const COMPANION = /_(num|msk|stk|edm|flm|hem|wbm|ql|ql_abs)\.tiff?$/i;

/** What `--terrain` names: a file, an archive, or a folder, in which files of other kinds are passed over. */
export function terrainFiles(path: string): TerrainFile[] {
  const found = reading(`--terrain ${path}`, () => {
    const entry = statSync(path);
    if (entry.isDirectory()) return inFolder(path, MOST_FOLDERS_DEEP);
    return entry.isFile() && KNOWN.test(path) ? inFile(path) : [];
  });
  return found.length > 0 ? found : failAt(`--terrain ${path}`, `there is no terrain in it. ${CURE}`);
}

function reading<T>(name: string, read: () => T): T {
  try {
    return read();
  } catch (error) {
    if (error instanceof InputError) throw error;
    if ((error as NodeJS.ErrnoException).code === 'ENOENT') failAt(name, `there is no such file or folder. ${CURE}`);
    return failAt(name, `it cannot be read (${messageOf(error)}). If it is damaged, download it again.`);
  }
}

function inFolder(folder: string, depth: number): TerrainFile[] {
  const names = readdirSync(folder).filter((name) => !HIDDEN.test(name) && !COMPANION.test(name));
  return names.sort().flatMap((name) => {
    const path = join(folder, name);
    const entry = statSync(path, { throwIfNoEntry: false });
    if (entry?.isDirectory()) return depth > 0 ? inFolder(path, depth - 1) : [];
    return entry?.isFile() && KNOWN.test(name) ? reading(path, () => inFile(path)) : [];
  });
}

function inFile(path: string): TerrainFile[] {
  const { size } = statSync(path);
  if (/\.zip$/i.test(path)) return inZip(path, withinLimit(path, size));
  if (!/\.gz$/i.test(path)) return [{ ...fileOf(path, size, () => readFileSync(path)), onDisk: true }];
  // The last four bytes give the unpacked size.
  const [handle, tail] = [openSync(path, 'r'), Buffer.alloc(4)];
  readSync(handle, tail, 0, 4, Math.max(0, withinLimit(path, size) - 4));
  closeSync(handle);
  const bytes = tail.readUInt32LE();
  return [fileOf(path, bytes, () => gunzipSync(readFileSync(path), { maxOutputLength: bytes }))];
}

function inZip(path: string, size: number): TerrainFile[] {
  if (size === 0) failAt(path, 'the file is empty. Download it again.');
  const files: TerrainFile[] = [];
  const unpack = (wanted: string) => (): Uint8Array =>
    unzipSync(readFileSync(path), { filter: ({ name }) => name === wanted })[wanted];
  unzipSync(readFileSync(path), {
    filter({ name, originalSize }) {
      const inner = `${path}/${name}`;
      if (/\.(hgt|tiff?)$/i.test(name) && !HIDDEN.test(name) && !COMPANION.test(name))
        files.push(fileOf(inner, withinLimit(inner, originalSize), unpack(name)));
      return false;
    },
  });
  return files;
}

function withinLimit(name: string, bytes: number): number {
  if (bytes > MOST_PACKED_BYTES) failAt(name, 'the limit for an archive is 512 MiB. Unpack it, and name the folder.');
  return bytes;
}

function fileOf(name: string, bytes: number, read: () => Uint8Array): TerrainFile {
  return { name, kind: /\.tiff?$/i.test(name) ? 'tiff' : 'hgt', bytes, onDisk: false, read: () => reading(name, read) };
}
