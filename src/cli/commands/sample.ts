import { constants } from 'node:os';
import type { Command } from 'commander';
import { SAMPLE_DEFAULTS, SAMPLE_START, type SampleOptions } from '../../../generator/sample/sample.js';
import { foreignFiles, samplePath, writeSample } from '../../../generator/sample/write-sample.js';
import { UsageError } from '../../domain/errors.js';
import { SIDES } from '../../domain/trip/records.js';
import { formatTime } from '../../domain/time/time.js';
import { checkFolder } from '../shared/output-file.js';
import { withProgress } from '../shared/progress.js';
import { wholeNumber } from '../shared/settings-flags.js';
import { counted, say } from '../shared/terminal.js';

const FIRST_DAY = formatTime(SAMPLE_START).slice(0, 10);

const EXAMPLES = `
The trips are made up, and every medallion begins with SYNTHETIC. A few records are late or repeated, and
a few more are broken or have no partner. The same options give the same files.

Examples:
  tipstream sample trips && tipstream replay trips
  tipstream sample month --trips 14,700,000 --trips-per-hour 20,000`;

async function sample(folder: string, options: SampleOptions & { force?: boolean }): Promise<void> {
  checkFolder(folder);
  const foreign = options.force ? [] : foreignFiles(folder);
  if (foreign.length > 0) {
    throw new UsageError(
      `${foreign.join(' and ')} would be replaced, and ${foreign.length === 1 ? 'is' : 'are'} not from a sample. Choose another folder, or add --force.`,
    );
  }
  const stop = new AbortController();
  for (const name of ['SIGINT', 'SIGTERM'] as const) {
    process.once(name, () => {
      process.exitCode = 128 + constants.signals[name];
      stop.abort();
    });
  }
  try {
    const rows = await withProgress('Writing the synthetic sample', (onProgress) =>
      writeSample(folder, options, { onProgress, signal: stop.signal }),
    );
    say(`Wrote ${counted(options.trips, 'synthetic trip')} from ${FIRST_DAY}, seed ${options.seed}:`);
    for (const side of SIDES) say(`  ${samplePath(folder, side)}  ${counted(rows[side], `${side} row`)}`);
  } catch (error) {
    if (!stop.signal.aborted) throw error;
    say('Stopped. No file was written.');
  }
}

export function define(command: Command): void {
  command
    .summary('write synthetic ride and fare files')
    .description("Writes a seeded, synthetic day of New York taxis, in the layout of the city's 2013 files.")
    .argument('<dir>', 'folder for trip_data_1.csv and trip_fare_1.csv; made if it is missing')
    .option('--trips <n>', 'how many trips join', wholeNumber(1, 100_000_000), SAMPLE_DEFAULTS.trips)
    .option('--seed <n>', 'another seed gives other trips', wholeNumber(0, 2 ** 32 - 1), SAMPLE_DEFAULTS.seed)
    .option(
      '--trips-per-hour <n>',
      `keep this average density, for as many days as it takes (default: all on ${FIRST_DAY})`,
      wholeNumber(10, 10_000_000),
    )
    .option('--clean', 'no late, repeated, unmatched or broken records')
    .option('--force', 'replace files of these names even if they are not from a sample')
    .addHelpText('after', EXAMPLES)
    .action(sample);
}
