import type { Command } from 'commander';
import { addOperationFlags } from '../shared/operation-flags.js';
import type { RestoreOptions } from './restore/run-restore.js';

const EXAMPLES = `
A --data-dir that is new is made, with the settings of the backup.

Examples:
  tipstream restore --nightly
  tipstream restore --nightly 2026-03-01 --data-dir before-the-prune
  tipstream restore latest.jsonl.gz --check
  tipstream restore latest.jsonl.gz
  tipstream restore latest.jsonl.gz --data-dir copy && tipstream dev --data-dir copy`;

export function define(command: Command): void {
  command
    .summary('merge a backup into the cells, and publish its windows')
    .description(
      'Checks all of a backup, merges its trips into the cells, and publishes their windows. Nothing newer is ' +
        'overwritten, so it is safe while the app runs, and can be run again after a failure.',
    )
    .argument('[file]', 'a file that backup wrote')
    .option(
      '--nightly [time]',
      "take the app's nightly backup; a time picks the cells from before a loss or a prune",
    )
    .option('--check', 'only check the backup, and say what it holds')
    .option('--merge', "allow tables that hold another pipeline's trips")
    .option('--replace-damaged', 'replace damaged pages, and damaged rows of pruned windows');
  addOperationFlags(command, EXAMPLES).action(async (file: string | undefined, options: RestoreOptions) =>
    (await import('./restore/run-restore.js')).runRestore(file, options),
  );
}
