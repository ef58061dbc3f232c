// Netlink's type-length-value attributes. They are in host byte order, which is little-endian on every supported CPU.

const HEADER_BYTES = 4;
const NESTED = 0x8000;
/** The top two bits of a type are flags. */
const TYPE_MASK = 0x3fff;

function aligned(length: number): number {
  return (length + 3) & ~3;
}

function bytes(type: number, value: Uint8Array): Buffer {
  const attribute = Buffer.alloc(aligned(HEADER_BYTES + value.length));
  attribute.writeUInt16LE(HEADER_BYTES + value.length, 0);
  attribute.writeUInt16LE(type, 2);
  attribute.set(value, HEADER_BYTES);
  return attribute;
}

function unsigned(size: number): (type: number, value: number) => Buffer {
  return (type, value) => {
    const encoded = Buffer.alloc(size);
    encoded.writeUIntLE(value, 0, size);
    return bytes(type, encoded);
  };
}

/** Encodes one attribute. */
export const put = {
  bytes,
  u8: unsigned(1),
  u16: unsigned(2),
  u32: unsigned(4),
  flag: (type: number): Buffer => bytes(type, Buffer.alloc(0)),
  text: (type: number, value: string): Buffer => bytes(type, Buffer.from(`${value}\0`)),
  nested: (type: number, members: Buffer[]): Buffer => bytes(type | NESTED, Buffer.concat(members)),
};

/** Received attributes, decoded on demand, so that those of a newer kernel do no harm. Absent ones read as null. */
export class Attributes {
  private readonly values = new Map<number, Buffer>();

  constructor(data: Buffer = Buffer.alloc(0)) {
    for (let at = 0; at + HEADER_BYTES <= data.length;) {
      const length = data.readUInt16LE(at);
      if (length < HEADER_BYTES || at + length > data.length) break;
      this.values.set(data.readUInt16LE(at + 2) & TYPE_MASK, data.subarray(at + HEADER_BYTES, at + length));
      at += aligned(length);
    }
  }

  has(type: number): boolean {
    return this.values.has(type);
  }

  bytes(type: number): Buffer | null {
    return this.values.get(type) ?? null;
  }

  /** Of any width. */
  unsigned(type: number): number | null {
    const value = this.values.get(type);
    if (!value?.length) return null;
    return value.length >= 8 ? Number(value.readBigUInt64LE()) : value.readUIntLE(0, Math.min(value.length, 4));
  }

  signed(type: number): number | null {
    const value = this.values.get(type);
    return value?.length ? value.readIntLE(0, Math.min(value.length, 4)) : null;
  }

  text(type: number): string | null {
    return this.values.get(type)?.toString().split('\0')[0] ?? null;
  }

  mac(type: number): string | null {
    const value = this.values.get(type);
    return value?.length === 6 ? formatMac(value) : null;
  }

  nested(type: number): Attributes {
    return new Attributes(this.values.get(type));
  }

  /** The members of a nested list. */
  list(type: number): Attributes[] {
    return [...this.nested(type).values.values()].map((member) => new Attributes(member));
  }
}

export function formatMac(mac: Buffer): string {
  return mac.toString('hex').replace(/..(?!$)/g, '$&:');
}
