import { readSettings, type Environment, type Settings } from '../../../adapters/settings.js';
import { openDataDir, remember } from '../../../local/data-folder/data-dir.js';
import { isDataDir } from '../../../local/data-folder/note.js';
import { ROUND_EVENTS } from '../../../local/local-hubs.js';
import type { Pipeline } from '../../../pipeline/pipeline.js';
import { hasSyntheticRecord } from '../../../replay/input-watch.js';
import type { SourceRecord } from '../../../records/source-record.js';
import type { TripInput } from '../../../trip-files/trips.js';
import { boundariesFor } from '../../shared/choose-boundaries.js';
import { openPipeline, withPipeline, type ConnectOptions } from '../../shared/connect/connect.js';
import { checkFolder } from '../../shared/output-file.js';
import { settingsFromFlags } from '../../shared/settings-flags.js';
import { say } from '../../shared/terminal.js';
import { cellSettingsFor } from '../dev/cell-size.js';

export interface LoadTarget {
  pipeline: Pipeline;
  settings: Settings;
  /** Call it before the first write. A new folder then keeps its settings, even if the load is killed. */
  willWrite(): void;
}

/** The first records of the files that have rides, or else of the others, and the share of those files that they are. */
async function headOf(input: TripInput): Promise<{ records: SourceRecord[]; share: number }> {
  const withRides = input.files.filter(({ sides }) => sides.includes('ride'));
  const files = withRides.length > 0 ? withRides : input.files;
  const sizeOf = (some: TripInput['files']): number =>
    some.reduce((sum, { storedBytes }) => sum + storedBytes, 0);
  const records: SourceRecord[] = [];
  for (const file of files) {
    for await (const batch of file.records()) {
      for (const record of batch) records.push(record);
      if (records.length >= ROUND_EVENTS / 2)
        return { records, share: (input.progress() * sizeOf(input.files)) / sizeOf(files) };
    }
  }
  return { records, share: 1 };
}

/** The settings that `dev` would give a new folder for these files. */
async function newFolderSettings(options: ConnectOptions, input: TripInput): Promise<Environment> {
  const given: Environment = {
    ...Object.fromEntries(Object.entries(process.env).filter(([, value]) => value?.trim())),
    ...settingsFromFlags(options),
  };
  const env = { ...given, NEIGHBORHOOD_FILE: boundariesFor(readSettings(given), input).file };
  // A pipe has no size to go by.
  if (input.files.some(({ storedBytes }) => storedBytes === 0)) return env;
  const head = await headOf(input);
  return {
    ...(hasSyntheticRecord(head.records) && { DATA_LABEL: 'synthetic' }),
    ...((given.SLICE_INTERVAL ?? given.SHARD_COUNT) === undefined && cellSettingsFor(head, env)),
    ...env,
  };
}

/** Opens the pipeline as other commands do, but makes a data folder that is new. */
export async function withLoadTarget<T>(
  options: ConnectOptions,
  input: TripInput,
  work: (target: LoadTarget) => Promise<T>,
): Promise<T> {
  const dir = options.dataDir;
  if (dir === undefined || isDataDir(dir))
    return withPipeline(options, (pipeline, settings) =>
      work({ pipeline, settings, willWrite: () => undefined }),
    );
  checkFolder(dir, '--data-dir');
  const env = { ...(await newFolderSettings(options, input)), ...(await openDataDir(dir, say)) };
  return openPipeline({ env, source: `the new data folder ${dir}` }, (pipeline, settings) =>
    work({ pipeline, settings, willWrite: () => remember(dir, env) }),
  );
}
