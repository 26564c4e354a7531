import type { Storage } from '../../pipeline/ports/parts.js';
import { Database } from './database.js';
import { SqliteEntityStore } from './entities.js';
import type { DeadLetter } from '../../domain/dead-letters/dead-letter.js';
import type { DeadLetterStore } from '../../pipeline/ports/named-store.js';
import { decodeLetter } from '../../domain/dead-letters/letters.js';

const NAMES_A_READ = 1000;

/** The dead letters of a data folder, each as the JSON that its blob would hold. */
const sqliteDeadLetters = (database: Database, store: string): DeadLetterStore => ({
  async put(name: string, letter: DeadLetter): Promise<void> {
    const sql = 'INSERT OR IGNORE INTO letters (store, name, json) VALUES (?, ?, ?)';
    await database.write((change) => change(sql, store, name, JSON.stringify(letter)));
  },

  async get(name: string): Promise<DeadLetter | undefined> {
    const sql = 'SELECT json FROM letters WHERE store = ? AND name = ?';
    const stored = (await database.read<{ json: string }>(sql, store, name)).at(0);
    return stored && decodeLetter(stored.json, name);
  },

  async *names(prefix: string): AsyncIterable<string> {
    const sql = `SELECT name FROM letters WHERE store = ? AND name >= ? ORDER BY name LIMIT ${NAMES_A_READ + 1}`;
    for (let from: string | undefined = prefix; from !== undefined;) {
      const rows: { name: string }[] = await database.read(sql, store, from);
      const names = rows.map(({ name }) => name).filter((name) => name.startsWith(prefix));
      yield* names.slice(0, NAMES_A_READ);
      from = names.at(NAMES_A_READ);
    }
  },

  async remove(name: string): Promise<void> {
    const sql = 'DELETE FROM letters WHERE store = ? AND name = ?';
    await database.write((change) => change(sql, store, name));
  },
});

export const folderStorage = (folder: string): Storage => ({
  table: (name) => new SqliteEntityStore(Database.of(folder), name),
  deadLetters: (name) => sqliteDeadLetters(Database.of(folder), name),
});
