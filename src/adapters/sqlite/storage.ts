import type { Storage } from '../storage/storage.js';
import { Database } from './database.js';
import { sqliteDeadLetters } from './dead-letters.js';
import { SqliteEntityStore } from './entities.js';

export const folderStorage = (folder: string): Storage => ({
  table: (name) => new SqliteEntityStore(Database.of(folder), name),
  deadLetters: (name) => sqliteDeadLetters(Database.of(folder), name),
});
