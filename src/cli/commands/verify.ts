import type { Command } from 'commander';
import { addOperationFlags } from '../shared/operation-flags.js';
import type { VerifyOptions } from './verify/run-verify.js';

const EXAMPLES = `
Examples:
  tipstream verify
  tipstream verify --from 2013-01-01 --to 2013-01-08 --repair`;

export function define(command: Command): void {
  command
    .summary('check the results against the cells, and repair them')
    .description(
      'Folds the cells again, and compares each window with its stored totals and its rows in ' +
        'neighborhoodstats. It exits with 1 if a difference remains. It is safe while the app runs.',
    )
    .option('--from <time>', 'only windows that start at or after this date or time')
    .option('--to <time>', 'only windows that end at or before it')
    .option('--repair', 'make the results say what the cells do')
    .option(
      '--allow-lower',
      'accept cells that were lost and refilled, even if they hold less than the results',
    );
  addOperationFlags(command, EXAMPLES).action(async (options: VerifyOptions) =>
    (await import('./verify/run-verify.js')).runVerify(options),
  );
}
