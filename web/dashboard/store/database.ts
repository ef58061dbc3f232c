import { closeSync, openSync } from 'node:fs';
import { resolve } from 'node:path';
import Sqlite from 'libsql';
import { InputError, messageOf } from '../../../text/input-error.js';
import { MIGRATIONS } from './migrations.js';
import { checkProcessor } from './processor.js';

export type Value = string | number | boolean | Buffer | null;

/** "Roof" in ASCII. It keeps the dashboard from adding its tables to somebody else's database. */
const APPLICATION_ID = 0x526f6f66;
/** How long to wait for a command that has the same file open. */
const BUSY_MS = 10_000;

/** One connection to SQLite. What a statement or transaction wrote is on disk when it returns. */
export class Database {
  private readonly statements = new Map<string, Sqlite.Statement<[unknown[]]>>();

  private constructor(
    readonly file: string,
    private readonly sqlite: Sqlite.Database,
  ) {}

  /** Creates the file if need be, and brings it up to the last of `migrations`. */
  static open(file: string, migrations: readonly string[] = MIGRATIONS): Database {
    checkProcessor();
    // An absolute path, since the binding would take a URL for a server to connect to.
    const path = resolve(file);
    let database: Database | undefined;
    try {
      // It holds password hashes and owners' details. SQLite gives its journal the same mode.
      createPrivately(path);
      database = new Database(path, new Sqlite(path));
      database.exec(`PRAGMA busy_timeout = ${BUSY_MS}`);
      database.migrate(migrations);
      database.exec('PRAGMA journal_mode = WAL; PRAGMA synchronous = FULL; PRAGMA foreign_keys = ON');
      return database;
    } catch (error) {
      database?.close();
      if (error instanceof InputError) throw error;
      throw new InputError(`Cannot use ${file} as the database: ${messageOf(error)}. Check --db, or restore a backup.`);
    }
  }

  all<Row>(sql: string, ...values: Value[]): Row[] {
    return this.prepare(sql).all(values.map(bindable)) as Row[];
  }

  get<Row>(sql: string, ...values: Value[]): Row | undefined {
    return this.all<Row>(sql, ...values)[0];
  }

  /** Returns the number of rows changed. */
  run(sql: string, ...values: Value[]): number {
    return this.prepare(sql).run(values.map(bindable)).changes;
  }

  exec(sql: string): void {
    this.sqlite.exec(sql);
  }

  /** All or nothing. Inside another transaction it becomes part of that one. */
  transaction<Result>(work: () => Result): Result {
    if (this.sqlite.inTransaction) return work();
    this.exec('BEGIN IMMEDIATE');
    try {
      const result = work();
      this.exec('COMMIT');
      return result;
    } catch (error) {
      // After a full disk, SQLite has rolled back by itself.
      if (this.sqlite.inTransaction) this.exec('ROLLBACK');
      throw error;
    }
  }

  /** Moves the journal into the main file, so that a copy of that file alone is complete. */
  checkpoint(): void {
    this.exec('PRAGMA wal_checkpoint(TRUNCATE)');
  }

  close(): void {
    this.statements.clear();
    this.sqlite.close();
  }

  private prepare(sql: string): Sqlite.Statement<[unknown[]]> {
    // The binding aborts the process if it is used after closing.
    if (!this.sqlite.open) throw new Error('The database is closed.');
    let statement = this.statements.get(sql);
    if (!statement) this.statements.set(sql, (statement = this.sqlite.prepare<[unknown[]]>(sql)));
    return statement;
  }

  private migrate(migrations: readonly string[]): void {
    const read = (sql: string): number => Object.values(this.get<Record<string, number>>(sql)!)[0];
    if (read('PRAGMA application_id') !== APPLICATION_ID && read('SELECT count(*) FROM sqlite_schema') > 0) {
      throw new InputError(`${this.file} is another program's database. Give --db a new file name.`);
    }
    const version = read('PRAGMA user_version');
    if (version > migrations.length) {
      throw new InputError(`${this.file} was written by a later version of Rooftop. Upgrade, or restore a backup.`);
    }
    if (version === migrations.length) return;
    this.transaction(() => {
      for (const migration of migrations.slice(read('PRAGMA user_version'))) this.exec(migration);
      this.exec(`PRAGMA application_id = ${APPLICATION_ID}; PRAGMA user_version = ${migrations.length}`);
    });
  }
}

/** Never opens a file that exists: closing it would drop the locks of this process's other connections. */
function createPrivately(path: string): void {
  try {
    closeSync(openSync(path, 'wx', 0o600));
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code !== 'EEXIST') throw error;
  }
}

/** The binding takes no booleans, and cuts text short at a NUL. */
function bindable(value: Value): unknown {
  if (typeof value === 'boolean') return Number(value);
  return typeof value === 'string' ? value.replaceAll('\0', '\ufffd') : value;
}
