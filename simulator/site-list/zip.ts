import { Unzip, UnzipInflate, unzipSync } from 'fflate';
import { InputError } from '../../text/input-error.js';
import { failAt } from '../../text/place.js';
import { SURVEY_LIMITS } from './limits.js';

/** This much unpacks to 4 MiB at the most, so a zip that lies about its sizes is stopped soon. */
const STEP_BYTES = 4096;

export class Zip {
  /** The size that each file claims. */
  private readonly sizes = new Map<string, number>();

  constructor(
    private readonly bytes: Buffer,
    private readonly file: string,
  ) {
    let count = 0;
    const filter = ({ name, originalSize }: { name: string; originalSize: number }): boolean => {
      if (++count > SURVEY_LIMITS.entries)
        failAt(file, `the limit is ${SURVEY_LIMITS.entries} files in a zip. Save the sites without their pictures.`);
      // macOS adds a twin of each file, which holds no content.
      if (!/(^|\/)(__MACOSX\/|\._)/.test(name)) this.sizes.set(name, originalSize);
      return false;
    };
    this.guarded(() => unzipSync(bytes, { filter }));
  }

  get names(): string[] {
    return [...this.sizes.keys()];
  }

  /** The files whose names match. Nothing else is unpacked, and nothing is written to disk. */
  unpack(wanted: RegExp): Map<string, Buffer> {
    const chunks = new Map(this.names.filter((name) => wanted.test(name)).map((name) => [name, [] as Uint8Array[]]));
    this.checkSize([...chunks.keys()].reduce((sum, name) => sum + this.sizes.get(name)!, 0));
    let failure: Error | null = null;
    const room = new Map(this.sizes);
    const unzip = new Unzip((entry) => {
      const { name } = entry;
      if (!chunks.has(name)) return;
      entry.ondata = (error, chunk) => {
        failure ??= error;
        if (failure) return;
        chunks.get(name)!.push(chunk);
        room.set(name, room.get(name)! - chunk.length);
        if (room.get(name)! < 0) failure = new Error('larger than it claims');
      };
      entry.start();
    });
    unzip.register(UnzipInflate);
    this.guarded(() => {
      for (let at = 0; at < this.bytes.length; at += STEP_BYTES) {
        unzip.push(this.bytes.subarray(at, at + STEP_BYTES), at + STEP_BYTES >= this.bytes.length);
        if (failure) throw failure;
      }
    });
    if ([...chunks.keys()].some((name) => room.get(name) !== 0)) this.refuse();
    return new Map([...chunks].map(([name, parts]) => [name, Buffer.concat(parts)]));
  }

  private checkSize(bytes: number): void {
    if (bytes <= SURVEY_LIMITS.mapBytes) return;
    const limit = `${SURVEY_LIMITS.mapBytes / 2 ** 20} MiB`;
    failAt(this.file, `it unpacks to more than ${limit}, which is the limit. Save the sites in a file of their own.`);
  }

  private guarded(read: () => unknown): void {
    try {
      read();
    } catch (error) {
      if (error instanceof InputError) throw error;
      this.refuse();
    }
  }

  private refuse(): never {
    failAt(this.file, 'it cannot be unpacked: it is damaged, cut short or has a password. Save or copy it again.');
  }
}
