import { once } from 'node:events';
import { existsSync, readFileSync } from 'node:fs';
import { connect } from 'node:net';
import { join, resolve } from 'node:path';
import type { Environment, SettingName } from '../adapters/settings.js';
import { decodeJson } from '../domain/binary/bytes.js';
import { UsageError } from '../domain/errors.js';
import { replaceFile } from '../files/draft.js';
import { azuriteConnectionString, startAzurite, type Azurite, type AzuritePorts } from './azurite.js';
import { NOTE_FILE } from './azurite-files.js';

/** What a later run must have the same, to find and read what is stored. None of them is a secret. */
const REMEMBERED: readonly SettingName[] = [
  ...([
    'WINDOW_INTERVAL',
    'SLICE_INTERVAL',
    'SHARD_COUNT',
    'TIME_ZONE',
    'RIDE_TIME_OFFSET',
    'CARD_PAYMENTS',
    'PUBLISH_FROM',
  ] as const),
  ...([
    'NEIGHBORHOOD_FILE',
    'NEIGHBORHOOD_NAME_FIELD',
    'NEIGHBORHOOD_ID_FIELD',
    'NEIGHBORHOOD_LAYER',
  ] as const),
  ...([
    'TABLE_PREFIX',
    'RESULTS_PREFIX',
    'CASSANDRA_CONTACT_POINTS',
    'CASSANDRA_KEYSPACE',
    'DATA_LABEL',
  ] as const),
];

/** `tipstream.json`, beside Azurite's files in a data folder. */
interface Note {
  version: 1;
  settings: Environment;
  /** The Azurite of the last `dev`, which may have ended since. */
  azurite: { pid: number; ports: AzuritePorts };
}

const notePath = (dir: string): string => join(dir, NOTE_FILE);

export const isDataDir = (dir: string): boolean => existsSync(notePath(dir));

function readNote(dir: string): Note | undefined {
  const path = notePath(dir);
  return existsSync(path) ? decodeJson<Note>(readFileSync(path), path, ['settings', 'azurite']) : undefined;
}

/** The settings that the folder's data was stored with: none for a new folder. */
export const rememberedSettings = (dir: string): Environment => readNote(dir)?.settings ?? {};

export function remember(dir: string, env: Environment, { pid, ports }: Azurite): void {
  const settings = Object.fromEntries(REMEMBERED.map((name) => [name, env[name]]));
  const file = settings.NEIGHBORHOOD_FILE;
  if (file)
    settings.NEIGHBORHOOD_FILE = existsSync(file) ? resolve(file) : file.replace(/^(https?:[^?]*)\?.*/, '$1');
  const note: Note = { version: 1, settings, azurite: { pid, ports } };
  replaceFile(notePath(dir), `${JSON.stringify(note, undefined, 2)}\n`);
}

async function isRunning({ pid, ports }: Note['azurite']): Promise<boolean> {
  try {
    process.kill(pid, 0);
    const socket = connect(ports.table, '127.0.0.1');
    await once(socket, 'connect');
    socket.destroy();
    return true;
  } catch {
    return false;
  }
}

/** The settings that reach a data folder: through the Azurite of a running `dev`, or one started until `release`. */
export async function useDataDir(dir: string): Promise<{ env: Environment; release(): Promise<void> }> {
  const note = readNote(dir);
  if (!note)
    throw new UsageError(`--data-dir: ${dir} is not a folder that \`tipstream dev --data-dir\` has used`);
  const own = (await isRunning(note.azurite)) ? undefined : await startAzurite({ dir });
  const connectionString = own?.connectionString ?? azuriteConnectionString(note.azurite.ports);
  return {
    env: { ...note.settings, STORAGE_CONNECTION_STRING: connectionString },
    release: async () => own?.stop(),
  };
}
