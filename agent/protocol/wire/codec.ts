// Small parts from which messages and records are described once, for both reading and writing.
import { formatAddress, parseCidr } from '../../../modules/ipv4.js';
import { MALFORMED, Reader, Writer } from './bytes.js';

export interface Codec<T> {
  read(input: Reader): T;
  write(output: Writer, value: T): void;
}

export const u8: Codec<number> = { read: (input) => input.u8(), write: (output, value) => output.u8(value) };
export const u32: Codec<number> = { read: (input) => input.u32(), write: (output, value) => output.u32(value) };
export const varint: Codec<number> = { read: (input) => input.varint(), write: (output, n) => output.varint(n) };

/** Carries a value in another form. `from` may throw `MALFORMED`. */
export function convert<T, W>(wire: Codec<W>, from: (wire: W) => T, to: (value: T) => W): Codec<T> {
  return { read: (input) => from(wire.read(input)), write: (output, value) => wire.write(output, to(value)) };
}

export function checked<T>(codec: Codec<T>, valid: (value: T) => boolean): Codec<T> {
  const check = (value: T): T => {
    if (!valid(value)) throw MALFORMED;
    return value;
  };
  return convert(codec, check, (value) => value);
}

export const flag = convert(u8, Boolean, Number);

/** A share from 0 to 1, in steps of half a percent. */
export const share = convert<number, number>(
  u8,
  (steps) => Math.min(steps / 200, 1),
  (value) => Math.round(Math.min(Math.max(value, 0), 1) * 200),
);

export function hex(length: number): Codec<string> {
  return {
    read: (input) => input.source.toString('hex', input.skip(length), input.at),
    write: (output, value) => output.bytes(Buffer.alloc(length, value, 'hex')),
  };
}

export const mac = convert<string, string>(
  hex(6),
  (digits) => digits.replace(/(..)(?!$)/g, '$1:'),
  (address) => address.replaceAll(':', '').padEnd(12, '0'),
);

export const address = convert<string, number>(u32, formatAddress, (text) => parseCidr(text).host);

export const cidr: Codec<string> = {
  read(input) {
    const host = input.u32();
    const length = input.u8();
    if (length > 32) throw MALFORMED;
    return `${formatAddress(host)}/${length}`;
  },
  write(output, value) {
    const { host, length } = parseCidr(value);
    output.u32(host);
    output.u8(length);
  },
};

/** UTF-8, cut to `limit` bytes when written. */
export function text(limit: number): Codec<string> {
  return {
    read(input) {
      const length = input.varint();
      if (length > limit) throw MALFORMED;
      return input.source.toString('utf8', input.skip(length), input.at);
    },
    write(output, value) {
      const bytes = Buffer.from(value).subarray(0, limit);
      output.varint(bytes.length);
      output.bytes(bytes);
    },
  };
}

export const blob: Codec<Buffer> = {
  read: (input) => input.bytes(input.varint()),
  write: (output, bytes) => output.framed(() => output.bytes(bytes)),
};

export function nullable<T>(codec: Codec<T>): Codec<T | null> {
  return {
    read: (input) => (input.u8() === 0 ? null : codec.read(input)),
    write(output, value) {
      output.u8(value === null ? 0 : 1);
      if (value !== null) codec.write(output, value);
    },
  };
}

/** A field at the end of a struct, which an earlier release leaves out, on the wire and in what it saved. */
export function appended<T>(codec: Codec<T>, absent: T): Codec<T> {
  return {
    read: (input) => (input.at < input.end ? codec.read(input) : absent),
    write: (output, value) => codec.write(output, value ?? absent),
  };
}

/** A count and the items, cut to `limit` items when written. */
export function list<T>(item: Codec<T>, limit: number): Codec<T[]> {
  return {
    read(input) {
      const count = input.varint();
      if (count > limit) throw MALFORMED;
      const items: T[] = [];
      while (items.length < count) items.push(item.read(input));
      return items;
    },
    write(output, items) {
      const count = Math.min(items.length, limit);
      output.varint(count);
      for (let index = 0; index < count; index++) item.write(output, items[index]);
    },
  };
}

/** Fields in order, behind a length. A later version may append fields, and this one skips them. */
export function struct<T>(fields: { [Name in keyof T]: Codec<T[Name]> }): Codec<T> {
  const names = Object.keys(fields) as (keyof T)[];
  const codecs = names.map((name) => fields[name]);
  const read = (input: Reader): T => {
    const value = {} as T;
    for (let index = 0; index < names.length; index++) value[names[index]] = codecs[index].read(input);
    return value;
  };
  return {
    read: (input) => input.framed(read),
    write: (output, value) => output.framed(() => names.forEach((name, at) => codecs[at].write(output, value[name]))),
  };
}

export function encode<T>(codec: Codec<T>, value: T): Buffer {
  const output = new Writer();
  codec.write(output, value);
  return output.finish();
}

/** Null if the bytes are malformed. */
export function decode<T>(codec: Pick<Codec<T>, 'read'>, bytes: Buffer, start = 0, end = bytes.length): T | null {
  try {
    return codec.read(new Reader(bytes, start, end));
  } catch (error) {
    if (error === MALFORMED) return null;
    throw error;
  }
}
