import type { Command } from 'commander';
import { isBuiltIn } from '../../adapters/boundaries/built-in.js';
import type { Environment } from '../../adapters/settings.js';
import { formatDuration } from '../../domain/time/time.js';
import type { BackupHead } from '../../pipeline/operations/backup/format.js';
import { restore, type Restored } from '../../pipeline/operations/restore/restore.js';
import type { Pipeline } from '../../pipeline/pipeline.js';
import { describeContents } from '../shared/backup-contents.js';
import { addOperationFlags, printResult, type OperationOptions } from '../shared/operation-flags.js';
import { refoldedLines } from '../shared/output/show-refolded.js';
import { withProgress, type Progress } from '../shared/progress.js';
import { counted } from '../shared/terminal.js';
import { openBackup, type Backup } from './restore/read-backup.js';
import { withPipelineOrNewFolder } from '../shared/connect/new-folder.js';
import { firstPassing } from '../../domain/time/spans.js';

const EXAMPLES = `
A --data-dir that is new is made, with the settings of the backup.

Examples:
  tipstream restore --nightly
  tipstream restore --nightly 2026-03-01 --data-dir before-the-prune
  tipstream restore latest.jsonl.gz --check
  tipstream restore latest.jsonl.gz
  tipstream restore latest.jsonl.gz --data-dir copy && tipstream dev --data-dir copy`;

interface RestoreOptions extends OperationOptions {
  nightly?: string | true;
  check?: boolean;
  merge?: boolean;
  replaceDamaged?: boolean;
}

async function restoreInto(pipeline: Pipeline, backup: Backup, options: RestoreOptions): Promise<Restored> {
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
        const passed = firstPassing(slices, (slice) => slice >= through);
        update((1 + passed / Math.max(slices.length, 1)) / 2, 'windows');
      },
    }),
  );
}

const settingsOf = ({ manifest, windowSeconds, label, builtInBoundaries = '' }: BackupHead): Environment => ({
  SLICE_INTERVAL: manifest.settings.SLICE_INTERVAL,
  SHARD_COUNT: manifest.settings.SHARD_COUNT,
  // Setting it to its default would also name the calendar.
  TIME_ZONE: manifest.settings.TIME_ZONE === 'UTC' ? undefined : manifest.settings.TIME_ZONE,
  RIDE_TIME_OFFSET: manifest.settings.RIDE_TIME_OFFSET,
  WINDOW_INTERVAL: formatDuration(windowSeconds),
  NEIGHBORHOOD_FILE: isBuiltIn(builtInBoundaries) ? builtInBoundaries : undefined,
  DATA_LABEL: label,
});

async function runRestore(path: string | undefined, options: RestoreOptions): Promise<void> {
  const backup = await openBackup(path, options.nightly);
  try {
    const about = { createdAt: backup.head.createdAt, ...backup.contents };
    const held = `The backup of ${about.createdAt} is whole: ${describeContents(about)}.`;
    if (options.check) return await printResult(options, about, [held]);
    const withSaved = (given: Environment): Environment => ({ ...settingsOf(backup.head), ...given });
    const done = await withPipelineOrNewFolder(options, withSaved, async (pipeline, _, keepSettings) => {
      const restored = await restoreInto(pipeline, backup, options);
      keepSettings();
      return restored;
    });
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

export function define(command: Command): void {
  command
    .summary('merge a backup into the cells, and publish its windows')
    .description(
      'Checks all of a backup, merges its trips into the cells, and publishes their windows. Nothing newer is ' +
        'overwritten, so it is safe while the app runs, and can be run again after a failure.',
    )
    .argument('[file]', 'a file that backup wrote')
    .option(
      '--nightly [time]',
      "take the app's nightly backup; a time picks the cells from before a loss or a prune",
    )
    .option('--check', 'only check the backup, and say what it holds')
    .option('--merge', "allow tables that hold another pipeline's trips")
    .option('--replace-damaged', 'replace damaged pages, and damaged rows of pruned windows');
  addOperationFlags(command, EXAMPLES).action(runRestore);
}
