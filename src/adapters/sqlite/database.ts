import { existsSync, mkdirSync, writeFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { setImmediate } from 'node:timers/promises';
import Sqlite from 'libsql';
import { DamageError, messageOf, StoreError, TipstreamError } from '../../domain/errors.js';
import { OWNER_ONLY } from '../../files/draft.js';
import { DATABASE_FILE, IN_MEMORY } from './names.js';

export type Value = string | number | Uint8Array;

/** Runs a statement that changes rows, and gives how many it changed. */
export type Change = (sql: string, ...values: Value[]) => number;

/**
 * A commit returns once it is on the disk. What is deleted is overwritten and its room given back, so that
 * a pruned trip is gone from the file. A key comes before its data, so listing keys reads no data.
 */
const SET_UP = `
  PRAGMA auto_vacuum = FULL;
  PRAGMA journal_mode = WAL;
  PRAGMA journal_size_limit = 8000000;
  PRAGMA synchronous = FULL;
  PRAGMA fullfsync = ON;
  PRAGMA secure_delete = ON;
  CREATE TABLE IF NOT EXISTS entities (
    store TEXT NOT NULL, partition TEXT NOT NULL, row TEXT NOT NULL, etag TEXT NOT NULL, data BLOB NOT NULL,
    PRIMARY KEY (store, partition, row));
  CREATE TABLE IF NOT EXISTS letters (
    store TEXT NOT NULL, name TEXT NOT NULL, json TEXT NOT NULL,
    PRIMARY KEY (store, name));`;

const LOCK_WAIT_MS = 60_000;
const LOCK_POLL_MS = 5;

const codeOf = (error: unknown): string => String((error as { code?: unknown }).code);

/** The SQLite database of a data folder. Any number of processes may have it open. */
export class Database {
  private static readonly opened = new Map<string, Database>();
  private connection: Sqlite.Database | undefined;
  private readonly statements = new Map<string, Sqlite.Statement>();
  private next: { writes: (() => void)[]; committed: Promise<void> } | undefined;

  static {
    process.once('exit', () => Database.opened.forEach(({ connection }) => emptyLog(connection)));
  }

  private constructor(private readonly folder: string) {}

  /** This process's one connection to a folder's database, which is opened, or made, by its first use. */
  static of(folder: string): Database {
    const key = folder === IN_MEMORY ? folder : resolve(folder);
    const database = Database.opened.get(key) ?? new Database(key);
    Database.opened.set(key, database);
    return database;
  }

  read<Row>(sql: string, ...values: Value[]): Promise<Row[]> {
    return this.attempt('read', () => this.prepared(sql).all(values) as Row[]);
  }

  /** Writes that are asked for at the same time share one transaction, and so one wait for the disk. */
  async write<T>(work: (change: Change) => T): Promise<T> {
    const { writes, committed } = (this.next ??= { writes: [], committed: this.commitNext() });
    let result: T | undefined;
    writes.push(() => (result = work((sql, ...values) => this.prepared(sql).run(values).changes)));
    await committed;
    return result as T;
  }

  private async commitNext(): Promise<void> {
    await setImmediate();
    const writes = this.next?.writes ?? [];
    this.next = undefined;
    await this.attempt('write to', () => {
      const connection = this.connect();
      connection.exec('BEGIN IMMEDIATE');
      try {
        for (const write of writes) write();
        connection.exec('COMMIT');
      } finally {
        // After some faults, such as a full disk, SQLite has rolled back by itself.
        if (connection.inTransaction) connection.exec('ROLLBACK');
      }
    });
  }

  /** SQLite's calls block, so each lets requests and signals in first, and none waits within SQLite for a lock. */
  private async attempt<T>(verb: string, call: () => T): Promise<T> {
    await setImmediate();
    for (let waitedMs = 0; ; waitedMs += LOCK_POLL_MS) {
      try {
        return call();
      } catch (error) {
        if (!codeOf(error).startsWith('SQLITE_BUSY') || waitedMs > LOCK_WAIT_MS)
          throw this.fault(verb, error);
      }
      await new Promise((wake) => setTimeout(wake, LOCK_POLL_MS));
    }
  }

  private prepared(sql: string): Sqlite.Statement {
    const statement = this.statements.get(sql) ?? this.connect().prepare(sql);
    this.statements.set(sql, statement);
    return statement;
  }

  private connect(): Sqlite.Database {
    if (this.connection) return this.connection;
    const connection = new Sqlite(this.folder === IN_MEMORY ? IN_MEMORY : this.privateFile());
    try {
      connection.exec(SET_UP);
    } catch (error) {
      connection.close();
      throw error;
    }
    return (this.connection = connection);
  }

  /** SQLite gives its log the permissions of the database, which is therefore made here. */
  private privateFile(): string {
    const path = join(this.folder, DATABASE_FILE);
    mkdirSync(this.folder, { recursive: true, mode: 0o700 });
    if (!existsSync(path)) writeFileSync(path, '', { flag: 'a', mode: OWNER_ONLY });
    return path;
  }

  private fault(verb: string, cause: unknown): Error {
    if (cause instanceof TipstreamError) return cause;
    const code = codeOf(cause);
    if (/CORRUPT|NOTADB/.test(code)) {
      const advice = 'Restore a backup into a new folder, or give the trip files to a new one';
      return new DamageError(join(this.folder, DATABASE_FILE), `${messageOf(cause)}. ${advice}`, { cause });
    }
    let why = messageOf(cause);
    if (/FULL|SHMSIZE|ENOSPC/.test(code))
      why = 'its disk is full. Make room there; what was stored before is safe';
    else if (code.includes('BUSY')) why = 'another process has kept it locked for a minute';
    return new StoreError(`Could not ${verb} the data folder ${this.folder}: ${why}`, { cause });
  }
}

/** Moves the log into the database, so that a folder at rest is one file with no trace of what was deleted. */
function emptyLog(connection: Sqlite.Database | undefined): void {
  try {
    connection?.exec('PRAGMA wal_checkpoint(TRUNCATE)');
  } catch {
    // The log is as lasting as the database, and the next process reads it.
  }
}
