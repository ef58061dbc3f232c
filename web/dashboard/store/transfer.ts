// A network's export file: gzip of JSON lines. A header, then batches of rows, then a count that marks the end.
import { Readable } from 'node:stream';
import { setImmediate as breathe } from 'node:timers/promises';
import { createGunzip, createGzip } from 'node:zlib';
import { z } from 'zod';
import { InputError, messageOf } from '../../../text/input-error.js';
import { networkConfigSchema, parseInput } from '../schemas.js';
import { Database, type Value } from './database.js';
import { addNetwork, findNetwork, removeNetwork, requireFreeName } from './networks.js';
import { checkTopologies } from './topologies.js';
import { tableInFile, TABLES, type Table } from './transfer-tables.js';

const FORMAT = 'rooftop-dashboard';
const VERSION = 2;
/** Both are of unpacked text. 45 days of 1,000 nodes take about a sixth of the second. */
const MAX_LINE_BYTES = 32 * 2 ** 20;
const MAX_FILE_BYTES = 2 * 2 ** 30;

const headerSchema = z.object({ network: z.record(z.string(), z.unknown()), domain: z.string().max(255).nullable() });
const lineSchema = z.union([
  z.object({ table: z.string(), columns: z.array(z.string()), rows: z.array(z.unknown()) }),
  z.object({ totalRows: z.number() }),
]);

/** Streams one consistent state of the network, while the dashboard goes on writing. */
export function exportNetwork(db: Database, network: number): Readable {
  return Readable.from(exportLines(db.file, network)).compose(createGzip());
}

async function* exportLines(file: string, id: number): AsyncGenerator<string> {
  const db = Database.open(file);
  db.exec('BEGIN');
  try {
    const { config, domain } = findNetwork(db, id)!;
    const line = (content: object): string => `${JSON.stringify(content)}\n`;
    yield line({ format: FORMAT, version: VERSION, network: { ...config, paused: undefined }, domain });
    let totalRows = 0;
    for (const table of TABLES) {
      for (const rows of batchesOf(db, id, table)) {
        totalRows += rows.length;
        yield line({ table: table.name, columns: Object.keys(table.columns), rows });
        await breathe();
      }
    }
    yield line({ totalRows });
  } finally {
    db.exec('ROLLBACK');
    db.close();
  }
}

function* batchesOf(db: Database, network: number, table: Table): Generator<Value[][]> {
  const columns = Object.keys(table.columns);
  const key = columns.slice(0, table.keyLength);
  for (let after: Value[] = []; ;) {
    const rest = after.length > 0 ? `AND (${key}) > (${key.map(() => '?')})` : '';
    const rows = db
      .all<Record<string, Value | ArrayBuffer>>(
        `SELECT ${columns} FROM ${table.name} WHERE network = ? ${rest} ORDER BY ${key} LIMIT ${table.batch}`,
        ...[network, ...after],
      )
      .map((row) => columns.map((name) => row[name]))
      .map((row) => row.map((value) => (value instanceof ArrayBuffer ? Buffer.from(value).toString('base64') : value)));
    if (rows.length === 0) return;
    yield rows;
    after = rows.at(-1)!.slice(0, key.length);
  }
}

/**
 * Adds the file as a new network, whole or not at all. It starts paused, so that an administrator sees its addresses
 * before any is contacted.
 */
export async function importNetwork(db: Database, file: Readable, name?: string): Promise<number> {
  let network: number | undefined;
  try {
    const lines = linesOf(file);
    const first = (await lines.next()).value as { format?: unknown; version?: unknown } | undefined;
    if (first?.format !== FORMAT) throw new Error('it does not start as an export does');
    if (first.version !== 1 && first.version !== VERSION)
      throw new InputError('A later version of Rooftop wrote this export. Upgrade first.');
    const header = parseInput(headerSchema, first);
    const config = parseInput(networkConfigSchema, { ...header.network, ...(name && { name }), paused: true });
    network = addNetwork(db, config, { importing: true });
    await importRows(db, network, lines);
    for (const checks = checkTopologies(db, network); !checks.next().done;) await breathe();
    requireFreeName(db, config.name);
    db.run('UPDATE networks SET importing = 0, domain = ? WHERE id = ?', header.domain, network);
    return network;
  } catch (error) {
    if (network !== undefined) removeNetwork(db, network);
    if (error instanceof InputError) throw error;
    throw new InputError(
      `Nothing was imported: ${messageOf(error)}. Give a whole, unchanged .jsonl.gz file that a dashboard exported.`,
    );
  }
}

/** Clears away an import that a crash cut short. */
export function dropUnfinishedImports(db: Database): void {
  db.run('DELETE FROM networks WHERE importing');
}

async function importRows(db: Database, network: number, lines: AsyncIterable<unknown>): Promise<void> {
  let count = 0;
  let promised: number | undefined;
  for await (const content of lines) {
    const line = lineSchema.safeParse(content).data;
    if (!line || promised !== undefined) throw new Error('a line is not a batch of rows');
    if ('totalRows' in line) {
      promised = line.totalRows;
      continue;
    }
    const table = tableInFile(line.table, line.columns);
    if (!table) throw new Error(`the table "${line.table.slice(0, 40)}" or its columns are unknown`);
    const rows = z.array(z.tuple(Object.values(table.columns) as [z.ZodType<Value>])).safeParse(line.rows).data;
    if (!rows) throw new Error(`a row of ${table.name} is invalid`);
    const sql = `INSERT INTO ${table.name} (network, ${line.columns}) VALUES (?, ${line.columns.map(() => '?')})`;
    db.transaction(() => rows.forEach((row) => db.run(sql, network, ...row)));
    count += rows.length;
    await breathe();
  }
  if (count !== promised) throw new Error('rows are missing');
}

async function* linesOf(file: Readable): AsyncGenerator<unknown> {
  const unpacked = createGunzip();
  file.on('error', (error) => unpacked.destroy(error)).pipe(unpacked);
  let total = 0;
  let pending: Buffer[] = [];
  let pendingBytes = 0;
  for await (let chunk of unpacked as AsyncIterable<Buffer>) {
    if ((total += chunk.length) > MAX_FILE_BYTES) throw new Error('it unpacks to more than 2 GiB');
    for (let end; (end = chunk.indexOf('\n')) >= 0; chunk = chunk.subarray(end + 1)) {
      yield JSON.parse(Buffer.concat([...pending, chunk.subarray(0, end)]).toString());
      [pending, pendingBytes] = [[], 0];
    }
    pending.push(chunk);
    if ((pendingBytes += chunk.length) > MAX_LINE_BYTES) throw new Error('a line is longer than 32 MiB');
  }
}
