import type { Stores, Storage } from '../pipeline/ports/parts.js';
import type { Telemetry } from '../pipeline/ports/telemetry.js';
import type { Settings } from './settings.js';
import { CALL_LIMITS, callerOf, type CallLimits } from './storage/caller.js';
import { tableResults } from './storage/table-results.js';
import type { DeadLetterStore } from '../pipeline/ports/named-store.js';
import { accountOf } from './storage/account.js';
import { BlobContainer } from './storage/blob-container.js';
import { tableClient } from './storage/clients.js';
import { TableEntityStore } from './storage/table-entities.js';
import { decodeLetter } from '../domain/dead-letters/letters.js';

/** One JSON blob a letter. */
const blobDeadLetters = (blobs: BlobContainer): DeadLetterStore => ({
  put: (name, letter) =>
    blobs.put(name, Buffer.from(JSON.stringify(letter)), {
      conditions: { ifNoneMatch: '*' },
      blobHTTPHeaders: { blobContentType: 'application/json' },
    }),
  async get(name) {
    const json = await blobs.get(name);
    return json && decodeLetter(json, name);
  },
  names: (prefix) => blobs.names(prefix),
  remove: (name) => blobs.remove(name),
});

function accountStorage(settings: Settings, telemetry: Telemetry, limits: CallLimits): Storage {
  const url = accountOf(settings.storage).tableUrl;
  return {
    table: (name) =>
      new TableEntityStore(
        callerOf({ store: 'table', name, url }, () => tableClient(settings, name), telemetry, limits),
      ),
    deadLetters: (name) => blobDeadLetters(new BlobContainer(settings, name, limits, telemetry)),
  };
}

/**
 * The stores that the settings name. Nothing is called, and no SDK is loaded, until a store is used.
 * Throws a `SettingError` when there is no storage account or folder. The caller closes `results`.
 */
export async function openStores(
  settings: Settings,
  telemetry: Telemetry,
  limits: CallLimits = CALL_LIMITS,
): Promise<Stores> {
  const { folder, prefix, resultsPrefix } = settings.storage;
  const { table, deadLetters } = folder
    ? (await import('./sqlite/storage.js')).folderStorage(folder)
    : accountStorage(settings, telemetry, limits);
  const results = settings.cassandra
    ? (await import('./cassandra/results.js')).cassandraResults(settings.cassandra, telemetry, limits)
    : tableResults((name) => table(resultsPrefix + name));
  return {
    cells: table(`${prefix}cells`),
    state: table(`${prefix}state`),
    results,
    deadLetters: deadLetters(`${prefix}-dead-letters`),
  };
}
