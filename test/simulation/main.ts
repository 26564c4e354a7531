import { availableParallelism } from 'node:os';
import { Command, Option } from 'commander';
import { wholeNumber } from '../../src/cli/shared/settings-flags.js';
import { simulateInThreads } from './threads.js';
import { SABOTAGES } from './sabotage.js';
import { simulateMany } from './simulate.js';

const MAX_SEED = 2 ** 30;
const SHOWN = 3;

const { seeds, first, threads, seed, sabotage, tripIds } = new Command('npm run simulate --')
  .description('Runs the pipeline under seeded faults, and compares what it stores with a batch join.')
  .option('--seeds <count>', 'how many seeds to run', wholeNumber(1, MAX_SEED), 500)
  .option('--first <seed>', 'the first of them', wholeNumber(0, MAX_SEED), 1)
  .option('--threads <count>', 'how many run at once', wholeNumber(1, 1024), availableParallelism())
  .option('--trip-ids', 'join the trips by an id, and move their pickups')
  .addOption(
    new Option('--seed <seed>', 'replay one seed, and print every call and fault')
      .argParser(wholeNumber(0, 2 * MAX_SEED))
      .conflicts(['seeds', 'first']),
  )
  .addOption(
    new Option('--sabotage <safeguard>', 'take a safeguard out; seeds should then fail').choices(
      Object.keys(SABOTAGES),
    ),
  )
  .parse()
  .opts();

const startedMs = Date.now();
const { ran, failures, met } =
  seed === undefined
    ? await simulateInThreads(first, seeds, threads, { sabotage, tripIds })
    : await simulateMany(seed, 1, { sabotage, tripIds, trace: console.log });

const figure = (count: number) => count.toLocaleString('en-US');
if (Object.keys(met).length > 0) console.log('Passing seeds that met each fault or state:');
for (const what of Object.keys(met).sort()) console.log(`${figure(met[what]).padStart(9)}  ${what}`);
for (const failure of failures.slice(0, SHOWN)) {
  console.log(
    `\nSeed ${failure.seed} failed: ${seed === undefined ? failure.error.message : failure.error.stack}`,
  );
  console.log(
    `Replay it: npm run simulate -- --seed ${failure.seed}${tripIds ? ' --trip-ids' : ''}${sabotage ? ` --sabotage ${sabotage}` : ''}`,
  );
}
const seconds = ((Date.now() - startedMs) / 1000).toFixed(1);
console.log(`\n${figure(ran - failures.length)} of ${figure(ran)} seeds passed, in ${seconds} s.`);
process.exitCode = failures.length > 0 ? 1 : 0;
