import { checkAgreement } from '../answers.js';
import { runDevExactly, runLoadExactly, runReplay } from '../commands.js';
import { drainExactly, type Drained } from '../drain.js';
import { tripFiles } from '../inputs/input.js';
import { runDuckDb, runFlink, runSpark, type Answered } from '../peers.js';
import { race } from '../race.js';
import { printStorage } from './feeds.js';
import type { BenchOptions } from './options.js';

/** Spark gives no window until the watermark has passed it: the last hour, and the one before if that is short. */
const WINDOWS_SPARK_HOLDS = 2;

/** Every way in which tipstream takes FOIL's files, and the peers. An untimed `replay` gives the answer. */
export async function speed(options: BenchOptions): Promise<void> {
  const { trips } = options;
  const folder = await tripFiles(trips);
  const { csv, answer } = await runReplay(folder, trips);
  function checked(runner: Answered, heldBack = 0): Answered {
    checkAgreement(answer, runner.answer, runner.name, heldBack);
    return runner;
  }
  const drains: Drained[] = [];
  await race(
    trips,
    options,
    {
      replay: async () => checked(await runReplay(folder, trips)),
      duckdb: async () => checked(await runDuckDb(folder)),
      async triggers() {
        const drained = await drainExactly(trips, csv);
        drains.push(drained);
        return { name: 'tipstream triggers, on Azurite', ...drained };
      },
      dev: () => runDevExactly([folder], csv),
      load: () => runLoadExactly(folder, csv),
      flink: async () => checked(await runFlink(folder)),
      spark: async () => checked(await runSpark(folder), WINDOWS_SPARK_HOLDS),
    },
    [
      ['replay', 'duckdb'],
      ['triggers', 'flink'],
      ['dev', 'flink'],
      ['load', 'flink'],
      ['replay', 'spark'],
      ['triggers', 'spark'],
    ],
  );
  if (drains.length > 0) printStorage(new Map([['The triggers', drains]]), trips);
}
