import type { Command } from 'commander';
import { addOperationFlags } from '../shared/operation-flags.js';
import type { PruneOptions } from './prune/run-prune.js';

const EXAMPLES = `
Examples:
  tipstream prune --before 2013-02-01
  tipstream prune --before 2013-02-01 --yes`;

export function define(command: Command): void {
  command
    .summary('remove old cells, and keep their totals')
    .description(
      'Removes the cells before a date. Their windows are still served, but can no longer be revised, verified ' +
        'or refolded: a later record for one becomes a dead letter. It first brings all other results of these ' +
        'cells, and their exports of trips, up to date. It is safe while the app runs.',
    )
    .requiredOption('--before <time>', "a date or time, which is rounded down to a window's edge")
    .option('--yes', 'do it; without this, it only says what it would remove')
    .option(
      '--abandon <names...>',
      'other results or exports that need not be brought up to date, now or later',
    )
    .option('--keep-held', 'make windows whose cells were lost final with the totals that they have');
  addOperationFlags(command, EXAMPLES).action(async (options: PruneOptions) =>
    (await import('./prune/run-prune.js')).runPrune(options),
  );
}
