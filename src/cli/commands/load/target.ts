import { readSettings, type Environment, type Settings } from '../../../adapters/settings.js';
import { openDataDir, remember } from '../../../local/data-folder/data-dir.js';
import { isDataDir } from '../../../local/data-folder/note.js';
import type { Pipeline } from '../../../pipeline/pipeline.js';
import { hasSyntheticRecord } from '../../../replay/input-watch.js';
import type { TripInput } from '../../../trip-files/trips.js';
import { boundariesFor } from '../../shared/choose-boundaries.js';
import { openPipeline, withPipeline, type ConnectOptions } from '../../shared/connect/connect.js';
import { checkFolder } from '../../shared/output-file.js';
import { settingsFromFlags } from '../../shared/settings-flags.js';
import { say } from '../../shared/terminal.js';
import { cellSettingsFor } from '../dev/cell-size.js';
import { hasPipe, lookAhead } from '../dev/look-ahead.js';

export interface LoadTarget {
  pipeline: Pipeline;
  settings: Settings;
  /** Call it before the first write. A new folder then keeps its settings, even if the load is killed. */
  willWrite(): void;
}

/** The settings that `dev` would give a new folder for these files. */
async function newFolderSettings(options: ConnectOptions, input: TripInput): Promise<Environment> {
  const given: Environment = {
    ...Object.fromEntries(Object.entries(process.env).filter(([, value]) => value?.trim())),
    ...settingsFromFlags(options),
  };
  const env = { ...given, NEIGHBORHOOD_FILE: boundariesFor(readSettings(given), input).file };
  if (hasPipe(input)) return env;
  const head = await lookAhead(input);
  return {
    ...(hasSyntheticRecord(head.records) && { DATA_LABEL: 'synthetic' }),
    ...((given.SLICE_INTERVAL ?? given.SHARD_COUNT) === undefined && (await cellSettingsFor(input, env))),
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
