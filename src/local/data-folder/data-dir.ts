import { existsSync, statSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { MAPPING_SETTINGS, type Environment, type SettingName } from '../../adapters/settings.js';
import { DATABASE_FILE } from '../../adapters/sqlite/names.js';
import { DamageError } from '../../domain/errors.js';
import { readNote, writeNote } from './note.js';

/** What a later run must have the same, to find and read what is stored. None of them is a secret. */
const REMEMBERED: readonly SettingName[] = [
  'WINDOW_INTERVAL',
  'SLICE_INTERVAL',
  'SHARD_COUNT',
  'TIME_ZONE',
  'CALENDAR_ZONE',
  'RIDE_TIME_OFFSET',
  'CARD_PAYMENTS',
  'UNITS',
  'CURRENCY',
  'MAX_FARE',
  'PUBLISH_FROM',
  'NEIGHBORHOOD_FILE',
  'NEIGHBORHOOD_NAME_FIELD',
  'NEIGHBORHOOD_ID_FIELD',
  'NEIGHBORHOOD_LAYER',
  'TABLE_PREFIX',
  'RESULTS_PREFIX',
  'CASSANDRA_CONTACT_POINTS',
  'CASSANDRA_KEYSPACE',
  'DATA_LABEL',
];

/** Keeps the settings of a folder whose database has been opened. A run that reads no messages leaves their mapping. */
export function remember(dir: string, env: Environment): void {
  const settings = Object.fromEntries(REMEMBERED.map((name) => [name, env[name]]));
  const before = readNote(dir)?.settings;
  for (const name of MAPPING_SETTINGS) settings[name] = env[name] || before?.[name];
  if (env.HUBS === 'none') settings.HUBS = env.HUBS;
  const file = settings.NEIGHBORHOOD_FILE;
  if (file)
    settings.NEIGHBORHOOD_FILE = existsSync(file) ? resolve(file) : file.replace(/^(https?:[^?]*)\?.*/, '$1');
  // A folder whose disk is full can still be served.
  if (JSON.stringify(settings) !== JSON.stringify(before)) writeNote(dir, { settings });
}

/** The settings that reach a folder, with those that it remembers. One of an earlier release is upgraded first. */
export async function openDataDir(dir: string, say: (message: string) => void): Promise<Environment> {
  const note = readNote(dir);
  const database = join(dir, DATABASE_FILE);
  if (note?.version === 1 || note?.leftovers) await (await import('./migrate.js')).migrate(dir, say);
  // SQLite would take it for a new one.
  else if (note && !statSync(database, { throwIfNoEntry: false })?.size) {
    const advice = 'Restore a backup into a new folder, or give the trip files to a new one';
    throw new DamageError(database, `it is missing or empty. ${advice}`);
  }
  return { ...note?.settings, STORAGE_FOLDER: resolve(dir) };
}
