import { readNote } from '../../../local/data-folder/note.js';
import { InputError, UsageError } from '../../../domain/errors.js';
import { formatTime, type Span } from '../../../domain/time/time.js';
import { SIDES } from '../../../domain/trip/records.js';
import { checkNotPruned } from '../../../pipeline/operations/load/replace.js';
import type { Pipeline } from '../../../pipeline/pipeline.js';
import { readLeftOut } from '../../../pipeline/status/left-out.js';
import { readStatus } from '../../../pipeline/status/status.js';
import { readManifest } from '../../../pipeline/stored/manifest.js';
import { pinnedManifest } from '../../../pipeline/stored/results-pin.js';
import { FIELDS } from '../../../records/mapping/fields.js';
import { readInput } from '../../../replay/read-input.js';
import { withStaging, type Staging } from '../../../replay/staging.js';
import { openTrips, type TripInput } from '../../../trip-files/trips.js';
import { chooseBoundaries, boundariesFor } from '../../shared/choose-boundaries.js';
import { readOptionsFrom, type InputOptions } from '../../shared/input-flags.js';
import { calendarOf, printResult, type OperationOptions } from '../../shared/operation-flags.js';
import { withProgress } from '../../shared/progress.js';
import { Rejections } from '../../shared/rejections.js';
import { requireKeys } from '../../shared/revision-flag.js';
import { sayLeftOut } from '../../shared/summary-line.js';
import { say, counted } from '../../shared/terminal.js';
import { loadCorrections } from './corrections.js';
import { loadLines, type LoadReport } from './show-load.js';
import { storeLoad, storeReplacement } from './store.js';
import { undoReplacement } from '../../../pipeline/operations/load/undo.js';
import { withPipeline } from '../../shared/connect/connect.js';
import { hasSyntheticRecord } from '../../../replay/input-watch.js';
import { lookAhead, hasPipe } from '../dev/look-ahead.js';
import { withPipelineOrNewFolder } from '../../shared/connect/new-folder.js';
import { spanFlags, type SpanOptions } from '../../shared/span-flags.js';
import { readSettings, type Settings, type Environment } from '../../../adapters/settings.js';
import { cellSettingsFor } from '../dev/cell-size.js';

export interface LoadOptions extends OperationOptions, InputOptions, SpanOptions {
  revision?: string;
  replace?: boolean;
  voids?: number;
  undo?: number | true;
  add?: boolean;
  corrections?: string[];
  yes?: boolean;
}

function rangeFlags({ replace, from, to, voids }: LoadOptions): ReturnType<typeof spanFlags> | undefined {
  if (!replace && (from ?? to ?? voids) !== undefined)
    throw new UsageError(
      '--from, --to and --voids go with --replace. Without it, all of the files are loaded',
    );
  if (replace && (from === undefined || to === undefined))
    throw new UsageError('--replace needs --from and --to: the pickup times that the files replace');
  return replace ? spanFlags({ from, to }) : undefined;
}

/** The settings that `dev` would give a new folder for these files. */
async function newFolderSettings(input: TripInput, given: Environment): Promise<Environment> {
  const env = { ...given, NEIGHBORHOOD_FILE: boundariesFor(readSettings(given), input).file };
  if (hasPipe(input)) return env;
  const head = await lookAhead(input);
  return {
    ...(hasSyntheticRecord(head.records) && { DATA_LABEL: 'synthetic' }),
    ...((given.SLICE_INTERVAL ?? given.SHARD_COUNT) === undefined && (await cellSettingsFor(input, env))),
    ...env,
  };
}

/** Whatever would make the load fail, or leave records out, is said before the files are read. */
async function checkPipeline(pipeline: Pipeline, input: TripInput, range: Span | undefined): Promise<void> {
  if (input.needsZoneIds && !pipeline.locator.hasIds) {
    throw new UsageError(
      "the trips have zone ids and no coordinates, but this pipeline's boundaries have no ids. Load them into " +
        'one with NEIGHBORHOOD_FILE=tlc-zones, or with boundaries whose id field is named',
    );
  }
  const [manifest] = await Promise.all([readManifest(pipeline), pinnedManifest(pipeline)]);
  if (range && input.unread.length > 0) {
    throw new InputError(
      `${input.unread[0]} could not be read, and any trips that it should hold would be voided. ` +
        'Nothing was changed. Get it again, or name only the other files',
    );
  }
  if (range) await checkNotPruned(pipeline, range);
  else if (typeof manifest?.prunedBefore === 'number')
    say(
      `Time before ${formatTime(manifest.prunedBefore)} is pruned, so any record of then will be left out.`,
    );
}

/** Speaks of all that is stored, since these files may mend an earlier load, or be mended by a later one. */
async function sayWhatIsLacking(pipeline: Pipeline, { watch }: Staging): Promise<void> {
  const { summary } = await readStatus(pipeline);
  const isAll = SIDES.every((side) => summary[`${side}s`].read === watch.tallies[side].read);
  sayLeftOut(await readLeftOut(pipeline, summary), summary, isAll ? watch.hint.message(summary) : undefined);
}

export async function runLoad(paths: string[], options: LoadOptions): Promise<void> {
  if (paths.length === 0 && !options.corrections)
    throw new UsageError('name the trip files to load, or give --corrections or --undo');
  const rangeIn = rangeFlags(options);
  const remembered = options.dataDir === undefined ? undefined : readNote(options.dataDir)?.settings;
  const reading = readOptionsFrom({ units: process.env.UNITS ?? remembered?.UNITS, ...options });
  let isBroken = false;
  const input = await openTrips(
    paths,
    {
      ...reading,
      // A replacement has the files' own revisions settle their versions first.
      revision: rangeIn || options.revision === 'next' ? undefined : options.revision,
      onFault(message) {
        isBroken = true;
        reading.onFault?.(rangeIn ? message.replace(/ The rows up to there are counted\.$/, '') : message);
      },
    },
    options.corrections,
  );
  async function loadInto(
    pipeline: Pipeline,
    settings: Settings,
    keepSettings: () => void,
  ): Promise<LoadReport> {
    const range = rangeIn?.(await calendarOf(pipeline));
    await checkPipeline(pipeline, input, range);
    await chooseBoundaries(settings, input, { isReloaded: true });
    const isDryRun = range && !options.yes;
    const rejections = new Rejections(isDryRun ? '' : '`tipstream dead-letters` lists them.');
    return withStaging(pipeline, { range, onRejection: rejections.add.bind(rejections) }, async (staged) => {
      await withProgress('Reading', (update) => readInput(staged, input, () => ({ fields: FIELDS }), update));
      rejections.finish();
      if (paths.length > 0 && !staged.watch.readAny)
        throw new InputError(`No record could be read from ${paths.join(', ')}.`);
      for (const warning of staged.watch.warnings()) say(warning);
      if (range && (isBroken || staged.cutFile !== undefined)) {
        throw new InputError(
          `${staged.cutFile ?? 'a file'} could not be read to its end, and its missing trips would be voided. ` +
            'Nothing was changed. Get the whole file, and run this again',
        );
      }
      const job = { pipeline, staged, input, keepSettings };
      const report = await (range ? storeReplacement(job, range, options) : storeLoad(job, options));
      if (input.corrections.length > 0)
        report.corrections = await loadCorrections(pipeline, input.corrections);
      if (report.done) await sayWhatIsLacking(pipeline, staged);
      return report;
    });
  }

  try {
    requireKeys(input.corrections.flat(), '--corrections');
    if (options.revision !== undefined && !rangeIn) requireKeys(input.files, '--revision');
    const report = await withPipelineOrNewFolder(
      options,
      (given) => newFolderSettings(input, given),
      loadInto,
    );
    await printResult(options, report, loadLines(report));
  } finally {
    await input.close();
  }
}

export async function runUndo(paths: string[], options: LoadOptions): Promise<void> {
  if (paths.length > 0) throw new UsageError('--undo takes no files: it puts back what was stored');
  const done = options.yes === true;
  const number = options.undo === true ? undefined : options.undo;
  const { range, ...undone } = await withPipeline(options, (pipeline) =>
    undoReplacement(pipeline, number, !done),
  );
  const from = formatTime(range.start);
  const to = formatTime(range.end);
  const what = `replacement ${number}, of ${from} to ${to}: ${counted(undone.restored, 'record')} put back or voided`;
  await printResult(options, { done, from, to, ...undone }, [
    done ? `Undid ${what}.` : `Would undo ${what}. Add --yes to do so.`,
    undone.kept > 0 && `Left alone: ${counted(undone.kept, 'record')} that changed again after it.`,
  ]);
}
