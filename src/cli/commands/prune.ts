import type { Command } from 'commander';
import { existsSync } from 'node:fs';
import { hostname } from 'node:os';
import { readSettings, type Settings, type Environment } from '../../adapters/settings.js';
import { UsageError, TipstreamError } from '../../domain/errors.js';
import { ALL_TIME, DAY, formatTime } from '../../domain/time/time.js';
import { planPrune, prune, type Pruned } from '../../pipeline/operations/prune/prune.js';
import { environmentFor, openPipeline } from '../shared/connect/connect.js';
import {
  addOperationFlags,
  calendarOf,
  printResult,
  timeFlag,
  type OperationOptions,
} from '../shared/operation-flags.js';
import { withSliceProgress } from '../shared/slice-progress.js';
import { counted } from '../shared/terminal.js';
import { openExports } from '../../adapters/export/export-files.js';
import { tripsIn } from '../../adapters/export/trip-parquet.js';
import type { CopyOpener } from '../../pipeline/operations/prune/open-copies.js';
import type { Pipeline } from '../../pipeline/pipeline.js';
import { connectPipeline } from '../shared/connect/connect-pipeline.js';

const EXAMPLES = `
Examples:
  tipstream prune --before 2013-02-01
  tipstream prune --before 2013-02-01 --yes`;

interface PruneOptions extends OperationOptions {
  before: string;
  yes?: boolean;
  abandon?: string[];
  keepHeld?: boolean;
}

/** The settings that name some results, from their `resultsName`. */
function resultsSettings(name: string, env: Environment): Environment {
  const [store, own] = name.split(' ');
  if (store === 'tables') return { CASSANDRA_CONTACT_POINTS: undefined, RESULTS_PREFIX: own };
  if (!env.CASSANDRA_CONTACT_POINTS?.trim()) throw new TipstreamError('CASSANDRA_CONTACT_POINTS is not set');
  return { CASSANDRA_KEYSPACE: own };
}

/** Opens the other results and the exports of the pipeline that `env` names. */
function copyOpener(env: Environment): CopyOpener & { close(): Promise<unknown> } {
  const opened: Pipeline[] = [];
  return {
    async results({ name, settings }) {
      // A pin has only the fingerprint of its boundaries, which are this pipeline's.
      const pinned = { ...settings, NEIGHBORHOOD_FILE: env.NEIGHBORHOOD_FILE };
      const pipeline = await connectPipeline(
        readSettings({ ...env, ...pinned, ...resultsSettings(name, env) }),
      );
      opened.push(pipeline);
      return pipeline;
    },

    trips({ settings: { folder, host } }) {
      if (folder && !existsSync(folder)) {
        if (host === hostname()) return Promise.resolve(undefined);
        throw new TipstreamError(`it is on the machine ${host}. Prune from there`);
      }
      const [files] = openExports(readSettings(env), 'trips', folder || undefined);
      return Promise.resolve(tripsIn(files));
    },

    close: () => Promise.allSettled(opened.flatMap(({ results, hubs }) => [results.close(), hubs.close()])),
  };
}

function lines(pruned: Pruned, done: boolean, backup: Settings['backup']): (string | false | undefined)[] {
  const { before, pages, windows, trips, waitingRides, waitingFares, copies } = pruned;
  const [removed, are] = done ? ['Removed', 'are'] : ['Would remove', 'would be'];
  const edge = formatTime(before);
  return [
    `${removed} ${counted(pages, 'page')} of cells from before ${edge}.`,
    `The totals of ${counted(windows, 'window')}, with ${counted(trips, 'trip')}, ${are} kept as final.`,
    `${counted(waitingRides, 'waiting ride')} and ${counted(waitingFares, 'waiting fare')} ${are} ` +
      `dead letters, like any later record from before ${edge}.`,
    ...copies.map((name) => `${done ? 'Brought' : 'Would first bring'} "${name}" up to date.`),
    backup &&
      `The nightly backup keeps its copies of them for up to ${counted(Math.ceil(backup.retentionSeconds / DAY), 'day')} more. Until then, ` +
        '`tipstream restore --nightly TIME` with a time before the prune puts them into new tables.',
    !done && 'Nothing was changed. Add --yes to prune, which cannot be undone.',
  ];
}

async function runPrune(options: PruneOptions): Promise<void> {
  const before = timeFlag('--before', options.before);
  const done = options.yes === true;
  const { abandon, keepHeld } = options;
  const target = await environmentFor(options);
  const opener = copyOpener(target.env);
  await openPipeline(target, async (pipeline, { backup }) => {
    const time = before(await calendarOf(pipeline));
    if (time > pipeline.clock.nowMs() / 1000) {
      throw new UsageError(
        `--before: ${formatTime(time)} is in the future, so every new record would be a dead letter until then`,
      );
    }
    const span = { start: ALL_TIME.start, end: time };
    const pruned = await withSliceProgress(done ? 'Pruning' : 'Reading', pipeline, span, (onProgress) =>
      (done ? prune : planPrune)(pipeline, time, { onProgress, opener, abandon, keepHeld }),
    );
    const result = { done, ...pruned, before: formatTime(pruned.before) };
    await printResult(options, result, lines(pruned, done, backup));
  }).finally(() => opener.close());
}

export function define(command: Command): void {
  command
    .summary('remove old cells, and keep their totals')
    .description(
      'Removes the cells before a date. Their windows are still served, but can no longer be revised, verified ' +
        'or refolded: a later record for one becomes a dead letter. It first brings all other results of these ' +
        'cells, and their exports of trips, up to date. It is safe while the app runs.',
    )
    .requiredOption('--before <time>', "a date or time, which is rounded down to a window's edge")
    .option('--yes', 'do it; without this, it only says what it would remove')
    .option(
      '--abandon <names...>',
      'other results or exports that need not be brought up to date, now or later',
    )
    .option('--keep-held', 'make windows whose cells were lost final with the totals that they have');
  addOperationFlags(command, EXAMPLES).action(runPrune);
}
