import { resolve } from 'node:path';
import { SPARE_GROUP } from '../../../adapters/event-hubs/read-range.js';
import { readSettings, type Environment } from '../../../adapters/settings.js';
import { IN_MEMORY } from '../../../adapters/sqlite/names.js';
import { SettingError } from '../../../domain/errors.js';
import { openDataDir } from '../../../local/data-folder/data-dir.js';
import { checkSchedule } from '../../../local/timers.js';
import { hubSettings } from '../../shared/connect/connect.js';
import { mappingFromFlags } from '../../shared/input-flags.js';
import { checkFolder } from '../../shared/output-file.js';
import { BOUNDARY_SETTINGS, settingsFromFlags } from '../../shared/settings-flags.js';
import { say } from '../../shared/terminal.js';
import type { DevOptions } from './options.js';

const NO_MAPPING: Environment = { COLUMN_NAMES: '', DISTANCE_UNIT: '', DATE_ORDER: '', DECIMAL: '' };

/**
 * A folder's name field, id field and layer belong to its boundary file, so a move to other results with another
 * file drops them. With the same results, another path can only be the same file in a new place.
 */
function stillRemembered(remembered: Environment, given: Environment): Environment {
  const differs = (name: string, read = (text: string) => text): boolean =>
    Boolean(given[name]) && read(given[name] ?? '') !== read(remembered[name] ?? '');
  const moves = differs('RESULTS_PREFIX') || differs('CASSANDRA_KEYSPACE');
  if (!moves || !differs('NEIGHBORHOOD_FILE', resolve)) return remembered;
  return { ...remembered, ...Object.fromEntries(BOUNDARY_SETTINGS.map((name) => [name, undefined])) };
}

/** The settings of a `dev`: its flags, over the environment, over what the data folder remembers. */
export async function devEnvironment(options: DevOptions): Promise<Environment> {
  const { dataDir } = options;
  const given: Environment = { ...process.env, ...settingsFromFlags(options) };
  const account = ['STORAGE_CONNECTION_STRING', 'STORAGE_TABLE_ENDPOINT'].find((name) => given[name]?.trim());
  if (dataDir !== undefined) {
    checkFolder(dataDir, '--data-dir');
    if (account)
      throw new SettingError(account, 'it names a storage account, and so does --data-dir; leave one out');
  }
  const stored = dataDir === undefined ? {} : await openDataDir(dataDir, say);
  const remembered = stillRemembered(stored, given);
  const env: Environment = {
    CLOSE_SCHEDULE: '*/2 * * * * *',
    ...(options.eventHubs && hubSettings(process.env, process.cwd())),
    // The groups of the defaults and of local.settings.json are an app's.
    RIDE_CONSUMER_GROUP: SPARE_GROUP,
    FARE_CONSUMER_GROUP: SPARE_GROUP,
    ...remembered,
    ...given,
    // The sample, and the dead letters of files, are messages of the reference.
    ...(options.eventHubs || options.listen
      ? mappingFromFlags(options, { ...remembered, ...given })
      : NO_MAPPING),
    HUBS: options.eventHubs ? (given.HUBS ?? '') : options.listen ? 'none' : 'both',
    ...(!options.listen && { EVENTS_KEY: '' }),
    // A shell may hold AzureWebJobsStorage for other Functions apps, so only tipstream's own settings name an account.
    AzureWebJobsStorage: '',
    STORAGE_FOLDER: account ? '' : (stored.STORAGE_FOLDER ?? IN_MEMORY),
  };
  const { closeSchedule, exportSchedule } = readSettings(env);
  checkSchedule('CLOSE_SCHEDULE', closeSchedule);
  checkSchedule('EXPORT_SCHEDULE', exportSchedule);
  if (exportSchedule && env.STORAGE_FOLDER === IN_MEMORY)
    throw new SettingError('EXPORT_SCHEDULE', 'the exports need a folder to go to; give --data-dir');
  return env;
}
