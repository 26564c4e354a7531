import { statSync } from 'node:fs';
import { hostname } from 'node:os';
import { resolve } from 'node:path';
import type { Command } from 'commander';
import { openExports, type ExportFiles } from '../../adapters/export/export-files.js';
import { statsIn } from '../../adapters/export/parquet.js';
import { tripsIn } from '../../adapters/export/trip-parquet.js';
import type { Settings } from '../../adapters/settings.js';
import { UsageError } from '../../domain/errors.js';
import { formatTime } from '../../domain/time/time.js';
import { exportStoredTrips, exportStoredWindows } from '../../pipeline/operations/export/export-stored.js';
import type { ExportOptions, ExportOutcome } from '../../pipeline/operations/export/export.js';
import type { Pipeline } from '../../pipeline/pipeline.js';
import { addConnectFlags, withPipeline, type ConnectOptions } from '../shared/connect/connect.js';
import { calendarOf, timeFlag } from '../shared/operation-flags.js';
import { counted, print, printable, say } from '../shared/terminal.js';

interface Options extends ConnectOptions {
  from?: string;
  to?: string;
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

type Asked = ExportOptions & Pick<Options, 'coordinates' | 'out'>;
type Written = Pick<ExportOutcome, 'written' | 'unchanged'>;

async function writeStats(pipeline: Pipeline, files: ExportFiles, options: ExportOptions): Promise<Written> {
  return exportStoredWindows(pipeline, statsIn(files), {
    ...options,
    onWritten: (date, rows) => say(`${date}: ${counted(rows, 'row')}`),
    onKept: (date) =>
      say(
        `${date}: kept as it was, since it has pruned windows that these results lack. --force replaces it`,
      ),
    onRemoved: (date) =>
      say(`${date}: removed, since windows of another length or time zone replace its own`),
  });
}

async function writeTrips(pipeline: Pipeline, files: ExportFiles, options: Asked): Promise<Written> {
  const folder = options.out && resolve(options.out);
  const place = folder
    ? { name: `export in ${folder}`, settings: { folder, host: hostname() } }
    : { name: 'export in the container', settings: {} };
  const outcome = await exportStoredTrips(pipeline, tripsIn(files), place, {
    ...options,
    onWritten: (date, trips) => say(`${date}: ${counted(trips, 'trip')}`),
  });
  for (const date of outcome.held)
    say(
      `${date}: kept as it was, since cells of that date were lost. \`tipstream status\` has the next step`,
    );
  if (outcome.prunedBefore !== undefined)
    say(
      `Trips before ${formatTime(outcome.prunedBefore)} are pruned. Those that were exported earlier stay in their files.`,
    );
  return { ...outcome, unchanged: outcome.unchanged + outcome.held.length };
}

async function run(options: Options, pipeline: Pipeline, settings: Settings): Promise<void> {
  const zone = await calendarOf(pipeline);
  const start = options.from === undefined ? undefined : timeFlag('--from', options.from)(zone);
  const end = options.to === undefined ? undefined : timeFlag('--to', options.to)(zone);
  if (start !== undefined && end !== undefined && start >= end)
    throw new UsageError('--to: it must be after --from');
  const { trips, force, coordinates } = options;
  const [files, where] = openExports(settings, trips ? 'trips' : 'stats', options.out);
  const asked = { span: { start, end }, force, coordinates, out: options.out };
  const { written, unchanged } = await (trips ? writeTrips : writeStats)(pipeline, files, asked);
  await print(
    written + unchanged === 0
      ? `There is no ${trips ? 'stored trip' : 'closed window'} to export.\n`
      : `Wrote ${counted(written, 'date')} to ${printable(where)}; ${counted(unchanged, 'date')} had not changed.\n`,
  );
}

async function exportCommand(options: Options): Promise<void> {
  const { out } = options;
  if (out === '' || (out && statSync(out, { throwIfNoEntry: false })?.isDirectory() === false)) {
    throw new UsageError(`--out: ${JSON.stringify(out)} is not a folder`);
  }
  if (options.coordinates && !options.trips) throw new UsageError('--coordinates goes with --trips');
  await withPipeline(options, (pipeline, settings) => run(options, pipeline, settings));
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
  addConnectFlags(command).addHelpText('after', EXAMPLES).action(exportCommand);
}
