import type { Command } from 'commander';
import { addOperationFlags } from '../shared/operation-flags.js';
import type { RefoldOptions } from './refold/run-refold.js';

const EXAMPLES = `
To change the window or the boundaries, refold into new tables, and switch the app to them.
docs/runbook.md has the steps.

Examples:
  tipstream refold --window 15m --keyspace taxi_15m
  tipstream refold --neighborhoods zillow.zip --name-field Name --keyspace zillow
  tipstream refold --window 1d --results-prefix daily --data-dir .tipstream`;

export function define(command: Command): void {
  command
    .summary('fold the cells into new results, to change the window or the boundaries')
    .description(
      'Folds every cell into results tables, which it makes if they are new. It changes no cell and no other ' +
        'results, so it is safe while the app runs. Run again, it writes only what has changed.',
    )
    .option('--keyspace <name>', 'the keyspace to fill, when results are in Cassandra')
    .option('--results-prefix <name>', 'the prefix of the tables to fill, when they are in Table Storage');
  addOperationFlags(command, EXAMPLES).action(async (options: RefoldOptions) =>
    (await import('./refold/run-refold.js')).runRefold(options),
  );
}
