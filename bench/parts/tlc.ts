import { checkAgreement } from '../answers.js';
import { runReplay } from '../commands.js';
import { tripFiles } from '../inputs/input.js';
import { runDuckDb, type Answered } from '../peers.js';
import { race, type Timed } from '../race.js';
import { tlcFiles } from '../inputs/tlc-input.js';
import type { BenchOptions } from './options.js';

/** A month of yellow taxis when `trips` is a million, and as many FOIL trips. An untimed DuckDB gives the answer. */
export async function tlc(options: BenchOptions): Promise<void> {
  const trips = 3 * options.trips;
  const { csv, parquet } = await tlcFiles(trips);
  const { answer, name: peer } = await runDuckDb(parquet);
  const of = (input: string, timed: Timed): Timed => ({ ...timed, name: `${timed.name}, ${input}` });
  function checked(input: string, runner: Answered): Timed {
    checkAgreement(runner.answer, answer, peer);
    return of(input, runner);
  }
  await race(
    trips,
    options,
    {
      parquet: async () => checked('TLC Parquet', await runReplay(parquet, trips)),
      'duckdb-parquet': async () => checked('TLC Parquet', await runDuckDb(parquet)),
      csv: async () => checked('TLC CSV', await runReplay(csv, trips)),
      'duckdb-csv': async () => checked('TLC CSV', await runDuckDb(csv)),
      foil: async () => of('FOIL CSV', await runReplay(await tripFiles(trips), trips)),
    },
    [
      ['parquet', 'duckdb-parquet'],
      ['csv', 'duckdb-csv'],
      ['csv', 'foil'],
    ],
  );
}
