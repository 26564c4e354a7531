import { statSync } from 'node:fs';
import { hostname } from 'node:os';
import { resolve } from 'node:path';
import type { Command } from 'commander';
import { openExports, type ExportFiles } from '../../adapters/export/export-files.js';
import { statsIn } from '../../adapters/export/parquet.js';
import { tripsIn } from '../../adapters/export/trip-parquet.js';
import { UsageError } from '../../domain/errors.js';
import { formatTime, type Span } from '../../domain/time/time.js';
import { exportStoredTrips } from '../../pipeline/operations/export/export-trips.js';
import { exportStoredWindows, type ExportOutcome } from '../../pipeline/operations/export/export.js';
import type { Pipeline } from '../../pipeline/pipeline.js';
import { addConnectFlags, withPipeline, type ConnectOptions } from '../shared/connect/connect.js';
import { calendarOf } from '../shared/operation-flags.js';
import { counted, print, printable, say } from '../shared/terminal.js';
import { spanFlags, type SpanOptions } from '../shared/span-flags.js';

interface Options extends ConnectOptions, SpanOptions {
  out?: string;
  force?: boolean;
  trips?: boolean;
  coordinates?: boolean;
}

const EXAMPLES = `
Examples:
  tipstream export
  tipstream export --data-dir .tipstream --out exports
  tipstream export --from 2013-01-01 --to 2013-02-01 --force
  tipstream export --trips --from 2013-01-01 --out exports`;

type Written = Pick<ExportOutcome, 'written' | 'unchanged'>;

const tell = (news: string) => (date: string) => say(`${date}: ${news}`);

const writeStats = (
  pipeline: Pipeline,
  files: ExportFiles,
  span: Span,
  { force }: Options,
): Promise<Written> =>
  exportStoredWindows(pipeline, statsIn(files), {
    span,
    force,
    onWritten: (date, rows) => say(`${date}: ${counted(rows, 'row')}`),
    onKept: tell('kept as it was, since it has pruned windows that these results lack. --force replaces it'),
    onRemoved: tell('removed, since windows of another length or time zone replace its own'),
  });

async function writeTrips(
  pipeline: Pipeline,
  files: ExportFiles,
  span: Span,
  options: Options,
): Promise<Written> {
  const { out, force, coordinates } = options;
  const place = out
    ? { name: `export in ${resolve(out)}`, settings: { folder: resolve(out), host: hostname() } }
    : { name: 'export in the container', settings: {} };
  const onWritten = (date: string, trips: number): void => say(`${date}: ${counted(trips, 'trip')}`);
  const asked = { span, force, coordinates, onWritten };
  const { written, unchanged, held, prunedBefore } = await exportStoredTrips(
    pipeline,
    tripsIn(files),
    place,
    asked,
  );
  held.forEach(
    tell('kept as it was, since cells of that date were lost. `tipstream status` has the next step'),
  );
  if (prunedBefore !== undefined)
    say(
      `Trips before ${formatTime(prunedBefore)} are pruned. Those that were exported earlier stay in their files.`,
    );
  return { written, unchanged: unchanged + held.length };
}

async function runExport(options: Options): Promise<void> {
  const { out, trips } = options;
  if (out === '' || (out && statSync(out, { throwIfNoEntry: false })?.isDirectory() === false))
    throw new UsageError(`--out: ${JSON.stringify(out)} is not a folder`);
  if (options.coordinates && !trips) throw new UsageError('--coordinates goes with --trips');
  await withPipeline(options, async (pipeline, settings) => {
    const span = spanFlags(options)(await calendarOf(pipeline));
    const [files, where] = openExports(settings, trips ? 'trips' : 'stats', out);
    const { written, unchanged } = await (trips ? writeTrips : writeStats)(pipeline, files, span, options);
    await print(
      written + unchanged === 0
        ? `There is no ${trips ? 'stored trip' : 'closed window'} to export.\n`
        : `Wrote ${counted(written, 'date')} to ${printable(where)}; ${counted(unchanged, 'date')} had not changed.\n`,
    );
  });
}

export function define(command: Command): void {
  command
    .summary('write closed windows or trips as Parquet, a file for each date')
    .description(
      'Writes closed windows to stats/date=YYYY-MM-DD/stats.parquet, in the container PREFIX-exports or in a ' +
        'folder. A date is written again only when its rows have changed.',
    )
    .option('--trips', 'write the counted trips instead, to trips/date=YYYY-MM-DD/trips.parquet')
    .option('--coordinates', "add the trips' pickup and drop-off points, which are personal data")
    .option('--from <date>', 'the first date (default: the oldest)')
    .option('--to <date>', 'the date to stop before (default: none)')
    .option('--out <dir>', 'a local folder, instead of Blob Storage')
    .option('--force', 'write dates that have not changed, too');
  addConnectFlags(command).addHelpText('after', EXAMPLES).action(runExport);
}
