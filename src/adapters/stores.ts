import type { Stores } from '../pipeline/ports/parts.js';
import type { Telemetry } from '../pipeline/ports/telemetry.js';
import type { Settings } from './settings.js';
import { CALL_LIMITS, type CallLimits } from './storage/caller.js';
import { accountStorage } from './storage/storage.js';
import { tableResults } from './storage/table-results.js';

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
