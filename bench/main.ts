import { existsSync } from 'node:fs';
import { cpus, totalmem } from 'node:os';
import { join } from 'node:path';
import { Argument, Command } from 'commander';
import { wholeNumber } from '../src/cli/shared/settings-flags.js';
import { removeInput } from './inputs/input.js';
import { capacity } from './parts/capacity.js';
import { coldStart, latency } from './parts/delays.js';
import { exactness } from './parts/exactness.js';
import { feeds } from './parts/feeds.js';
import { forecast } from './parts/forecast.js';
import { growth, month } from './parts/growth.js';
import { hosts } from './parts/hosts.js';
import { lateFare } from './parts/late-fare.js';
import { limits } from './parts/limits.js';
import { lookup, queries } from './parts/lookups.js';
import type { BenchOptions } from './parts/options.js';
import { speed } from './parts/speed.js';
import { tlc } from './parts/tlc.js';
import { unusual } from './parts/unusual.js';
import { figure, progress } from './report.js';

const PARTS: Record<string, (options: BenchOptions) => Promise<void>> = {
  speed,
  feeds,
  tlc,
  lookup,
  latency,
  'cold-start': coldStart,
  queries,
  exactness,
  hosts,
  growth,
  month,
  capacity,
  limits,
  'late-fare': lateFare,
  unusual,
  forecast,
};

const listOf =
  <T>(parse: (text: string) => T) =>
  (text: string): T[] =>
    text.split(',').map(parse);

function realTrips(name: string): string | undefined {
  const path = join(process.env.TIPSTREAM_REAL_DATA ?? '', 'trips', name);
  return existsSync(path) ? path : undefined;
}

const program = new Command('npm run bench --')
  .description(
    'Runs tipstream and its peers in turn, checks that their answers agree, and prints the figures.',
  )
  .addArgument(new Argument('[part...]', 'the parts to run (default: all)').choices(Object.keys(PARTS)))
  .option(
    '--trips <count>',
    'trips in the input; `tlc` has three times as many',
    wholeNumber(1000, 10_000_000),
    1_000_000,
  )
  .option('--runs <count>', 'runs for each median', wholeNumber(1, 99), 3)
  .option(
    '--only <runners>',
    'for `speed`, `feeds` and `tlc`: only these, as in replay,duckdb',
    listOf(String),
  )
  .option('--requests <count>', 'for `queries`: timed requests of each kind', wholeNumber(1, 100_000), 200)
  .option(
    '--days <counts>',
    'for `queries`: days stored in each round',
    listOf(wholeNumber(30, 3650)),
    [31, 365],
  )
  .option(
    '--window-minutes <count>',
    'for `queries`: the stored window, which must divide an hour',
    wholeNumber(1, 60),
    60,
  )
  .option('--rates <rates>', 'for `capacity`: only these events a second', listOf(wholeNumber(1, 1_000_000)))
  .option(
    '--minutes <count>',
    'for `capacity` and `limits`: simulated minutes, after as many to warm up',
    wholeNumber(1, 600),
    60,
  )
  .option('--cassandra <host:port>', 'a Cassandra to make keyspaces in', process.env.TIPSTREAM_TEST_CASSANDRA)
  .option('--debs <file>', 'trips in the layout of DEBS 2015', realTrips('debs-first-hour.csv'))
  .option(
    '--green <file>',
    "for `forecast`: TLC's green taxi trips of January 2024",
    realTrips('tlc-green-2024-01.parquet'),
  )
  .option(
    '--counts <file>',
    'for `unusual` and `forecast`: real citywide counts, as CSV lines of a time and a count',
  )
  .option('--keep-input', 'use the input of the last run that had this flag, and keep it for the next')
  .parse();
const options = program.opts<BenchOptions & { keepInput?: boolean }>();

console.log(
  `${cpus().length} cores of ${cpus()[0].model}, ${figure(totalmem() / 2 ** 30)} GB, Node ${process.versions.node}\n`,
);
if (!options.keepInput) await removeInput();
try {
  for (const name of program.args.length > 0 ? program.args : Object.keys(PARTS)) {
    progress(name);
    await PARTS[name](options);
  }
} finally {
  if (!options.keepInput) await removeInput();
}
