import { isBuiltIn } from '../../../adapters/boundaries/built-in.js';
import type { Environment } from '../../../adapters/settings.js';
import { formatDuration } from '../../../domain/time/time.js';
import { restore, type Restored } from '../../../pipeline/operations/restore/restore.js';
import { openDataDir, remember } from '../../../local/data-folder/data-dir.js';
import { isDataDir } from '../../../local/data-folder/note.js';
import type { Pipeline } from '../../../pipeline/pipeline.js';
import { openPipeline, withPipeline } from '../../shared/connect/connect.js';
import { withProgress, type Progress } from '../../shared/progress.js';
import { settingsFromFlags } from '../../shared/settings-flags.js';
import { counted, say } from '../../shared/terminal.js';
import { describeContents } from '../../shared/backup-contents.js';
import type { FileHead } from '../../../pipeline/operations/backup/format.js';
import { printResult, type OperationOptions } from '../../shared/operation-flags.js';
import { openBackup, type Backup } from './read-backup.js';
import { refoldedLines } from '../../shared/output/show-refolded.js';

export interface RestoreOptions extends OperationOptions {
  nightly?: string | true;
  check?: boolean;
  merge?: boolean;
  replaceDamaged?: boolean;
}

async function restoreInto(pipeline: Pipeline, backup: Backup, options: RestoreOptions): Promise<Restored> {
  let newest = 0;
  const slices: number[] = [];
  async function* items(update: Progress['update']): ReturnType<Backup['items']> {
    for await (const item of backup.items((fraction) => update(fraction / 2, 'cells'))) {
      if (item.kind === 'page' && item.slice !== slices.at(-1)) slices.push(item.slice);
      yield item;
    }
  }
  return withProgress('Restoring', (update) =>
    restore(pipeline, backup.head, items(update), {
      merge: options.merge === true,
      replaceDamaged: options.replaceDamaged === true,
      onPublished(through) {
        while (newest < slices.length && slices[newest] < through) newest++;
        update((1 + newest / Math.max(slices.length, 1)) / 2, 'windows');
      },
    }),
  );
}

const settingsOf = ({ manifest, windowSeconds, label, builtInBoundaries = '' }: FileHead): Environment => ({
  SLICE_INTERVAL: manifest.settings.SLICE_INTERVAL,
  SHARD_COUNT: manifest.settings.SHARD_COUNT,
  // Setting it to its default would also name the calendar.
  TIME_ZONE: manifest.settings.TIME_ZONE === 'UTC' ? undefined : manifest.settings.TIME_ZONE,
  RIDE_TIME_OFFSET: manifest.settings.RIDE_TIME_OFFSET,
  WINDOW_INTERVAL: formatDuration(windowSeconds),
  NEIGHBORHOOD_FILE: isBuiltIn(builtInBoundaries) ? builtInBoundaries : undefined,
  DATA_LABEL: label,
});

/** Makes a data folder as `dev` would, but with the backup's settings under the environment and the flags. */
async function inNewFolder(dir: string, backup: Backup, options: RestoreOptions): Promise<Restored> {
  const env = {
    ...settingsOf(backup.head),
    ...Object.fromEntries(Object.entries(process.env).filter(([, value]) => value?.trim())),
    ...settingsFromFlags(options),
    ...(await openDataDir(dir, say)),
  };
  const restored = await openPipeline(
    { env, source: `the backup, for the new data folder ${dir}` },
    (pipeline) => restoreInto(pipeline, backup, options),
  );
  remember(dir, env);
  return restored;
}

export async function runRestore(path: string | undefined, options: RestoreOptions): Promise<void> {
  const backup = await openBackup(path, options.nightly);
  try {
    const { dataDir } = options;
    const about = { createdAt: backup.head.createdAt, ...backup.contents };
    const held = `The backup of ${about.createdAt} is whole: ${describeContents(about)}.`;
    if (options.check) return await printResult(options, about, [held]);
    const done = await (dataDir !== undefined && !isDataDir(dataDir)
      ? inNewFolder(dataDir, backup, options)
      : withPipeline(options, (pipeline) => restoreInto(pipeline, backup, options)));
    await printResult(options, { ...about, ...done }, [
      held,
      done.pagesWritten > 0
        ? `Wrote ${counted(done.pagesWritten, 'page')}.`
        : 'The cells already held all of it.',
      done.pagesPruned > 0 &&
        `Left out ${counted(done.pagesPruned, 'page')} whose time has been pruned since.`,
      ...refoldedLines(done.windows),
    ]);
  } finally {
    await backup.close();
  }
}
