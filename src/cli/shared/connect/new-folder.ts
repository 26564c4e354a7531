import type { Environment, Settings } from '../../../adapters/settings.js';
import { openDataDir, remember } from '../../../local/data-folder/data-dir.js';
import { isDataDir } from '../../../local/data-folder/note.js';
import { checkFolder } from '../output-file.js';
import { settingsFromFlags } from '../settings-flags.js';
import { say } from '../terminal.js';
import { openPipeline, withPipeline, type ConnectOptions } from './connect.js';
import type { Pipeline } from '../../../pipeline/pipeline.js';

/**
 * Opens the pipeline as other commands do, but makes a data folder that is new. `settingsFor` gives that folder's
 * settings from those of the environment and the flags. It has them for good once `work` has called `keepSettings`.
 */
export async function withPipelineOrNewFolder<T>(
  options: ConnectOptions,
  settingsFor: (given: Environment) => Environment | Promise<Environment>,
  work: (pipeline: Pipeline, settings: Settings, keepSettings: () => void) => Promise<T>,
): Promise<T> {
  const dir = options.dataDir;
  if (dir === undefined || isDataDir(dir))
    return withPipeline(options, (...opened) => work(...opened, () => undefined));
  checkFolder(dir, '--data-dir');
  const given = Object.fromEntries(Object.entries(process.env).filter(([, value]) => value?.trim()));
  const env = {
    ...(await settingsFor({ ...given, ...settingsFromFlags(options) })),
    ...(await openDataDir(dir, say)),
  };
  const source = `the new data folder ${dir}`;
  return openPipeline({ env, source }, (...opened) => work(...opened, () => remember(dir, env)));
}
