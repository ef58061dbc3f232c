import { deflateSync, gzipSync } from 'node:zlib';

/** `palette` has red, green and blue for each index. In `pixels`, each row begins with a zero, for no filter. */
export function palettePng(columns: number, rows: number, palette: number[][], pixels: Buffer): Buffer {
  const word = (value: number): Buffer => Buffer.from([24, 16, 8, 0].map((shift) => (value >>> shift) & 255));
  const chunk = (type: string, data: Buffer): Buffer => {
    const body = Buffer.concat([Buffer.from(type), data]);
    // Early releases of Node 20 have no crc32(), but gzip ends with the same sum.
    const sum = gzipSync(body, { level: 0 }).subarray(-8).readUInt32LE();
    return Buffer.concat([word(data.length), body, word(sum)]);
  };
  return Buffer.concat([
    Buffer.from('\x89PNG\r\n\x1a\n', 'latin1'),
    chunk('IHDR', Buffer.concat([word(columns), word(rows), Buffer.from([8, 3, 0, 0, 0])])),
    chunk('PLTE', Buffer.from(palette.flat())),
    chunk('IDAT', deflateSync(pixels)),
    chunk('IEND', Buffer.alloc(0)),
  ]);
}
