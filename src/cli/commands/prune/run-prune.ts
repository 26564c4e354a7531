import { UsageError } from '../../../domain/errors.js';
import { ALL_TIME, DAY, formatTime } from '../../../domain/time/time.js';
import { planPrune, prune, type Pruned } from '../../../pipeline/operations/prune/prune.js';
import { environmentFor, openPipeline } from '../../shared/connect/connect.js';
import { counted } from '../../shared/terminal.js';
import { calendarOf, printResult, timeFlag, type OperationOptions } from '../../shared/operation-flags.js';
import { withSliceProgress } from '../../shared/slice-progress.js';
import { copyOpener } from './copy-opener.js';

export interface PruneOptions extends OperationOptions {
  before: string;
  yes?: boolean;
  abandon?: string[];
  keepHeld?: boolean;
}

function lines(
  { before, pages, windows, trips, waitingRides, waitingFares, copies }: Pruned,
  done: boolean,
  backupDays: number | null,
): (string | false)[] {
  const [removed, are] = done ? ['Removed', 'are'] : ['Would remove', 'would be'];
  const edge = formatTime(before);
  return [
    `${removed} ${counted(pages, 'page')} of cells from before ${edge}.`,
    `The totals of ${counted(windows, 'window')}, with ${counted(trips, 'trip')}, ${are} kept as final.`,
    `${counted(waitingRides, 'waiting ride')} and ${counted(waitingFares, 'waiting fare')} ${are} ` +
      `dead letters, like any later record from before ${edge}.`,
    ...copies.map((name) => `${done ? 'Brought' : 'Would first bring'} "${name}" up to date.`),
    backupDays !== null &&
      `The nightly backup keeps its copies of them for up to ${counted(backupDays, 'day')} more. Until then, ` +
        '`tipstream restore --nightly TIME` with a time before the prune puts them into new tables.',
    !done && 'Nothing was changed. Add --yes to prune, which cannot be undone.',
  ];
}

export async function runPrune(options: PruneOptions): Promise<void> {
  const before = timeFlag('--before', options.before);
  const done = options.yes === true;
  const { abandon, keepHeld } = options;
  const target = await environmentFor(options);
  const opener = copyOpener(target.env);
  let backupDays: number | null = null;
  const pruned = await openPipeline(target, async (pipeline, { backup }) => {
    if (backup) backupDays = Math.ceil(backup.retentionSeconds / DAY);
    const time = before(await calendarOf(pipeline));
    if (time > pipeline.clock.nowMs() / 1000) {
      throw new UsageError(
        `--before: ${formatTime(time)} is in the future, so every new record would be a dead letter until then`,
      );
    }
    const span = { start: ALL_TIME.start, end: time };
    return withSliceProgress(done ? 'Pruning' : 'Reading', pipeline, span, (onProgress) =>
      (done ? prune : planPrune)(pipeline, time, { onProgress, opener, abandon, keepHeld }),
    );
  }).finally(() => opener.close());
  await printResult(
    options,
    { done, ...pruned, before: formatTime(pruned.before) },
    lines(pruned, done, backupDays),
  );
}
